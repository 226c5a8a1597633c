% Shops are split between two divisions, which get half of the demand for each of four products.
include "globals.mzn";
include "../specialists/draw.mzn";
array[1..4, 1..n] of int: demand = array2d(1..4, 1..n, [draw(s, p, 0, 99) | p in 1..4, s in 1..n]);
array[1..n] of var 0..1: first;
constraint forall(p in 1..4)(sum(s in 1..n)(demand[p, s] * first[s]) = sum(demand[p, ..]) div 2);
solve satisfy;
