% A least-squares fit of n observations with at most 4 of 15 features.
include "globals.mzn";
include "../specialists/draw.mzn";
array[1..n, 1..15] of float: feature = array2d(1..n, 1..15, [draw(i, f, -100, 100) / 100 | i in 1..n, f in 1..15]);
array[1..n] of float: seen = [sum(f in 1..6)(feature[i, 2 * f] * f / 3) + draw(i, 16, -50, 50) / 100 | i in 1..n];
array[1..15] of var -5.0..5.0: slope;
array[1..15] of var 0..1: used;
constraint forall(f in 1..15)(slope[f] <= 5 * used[f] /\ slope[f] >= -5 * used[f]) /\ sum(used) <= 4;
array[1..n] of var float: error = [seen[i] - sum(f in 1..15)(feature[i, f] * slope[f]) | i in 1..n];
solve minimize sum(i in 1..n)(error[i] * error[i]);
