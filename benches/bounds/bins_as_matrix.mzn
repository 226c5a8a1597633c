% Bin packing in 0/1 variables. Minimise the bins in use.
include "globals.mzn";
include "../specialists/draw.mzn";
array[1..n] of int: size = [draw(i, 1, 25, 70) | i in 1..n];
set of int: Bin = 1..2 * n div 3;
array[1..n, Bin] of var bool: holds;
array[Bin] of var bool: used;
constraint forall(i in 1..n)(sum(holds[i, ..]) = 1);
constraint forall(b in Bin)(sum(i in 1..n)(size[i] * holds[i, b]) <= 100 * used[b]);
solve minimize sum(used);
