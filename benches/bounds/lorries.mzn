% Loads on lorries of one size. Minimise their number, as `nvalue`.
include "globals.mzn";
include "../specialists/draw.mzn";
array[1..n] of int: weight = [draw(i, 1, 25, 70) | i in 1..n];
array[1..n] of var 1..n: lorry;
constraint forall(l in 1..n)(sum(i in 1..n where lorry[i] = l)(weight[i]) <= 100);
solve minimize nvalue(lorry);
