% The cheapest arborescence in which no node feeds more than two others.
include "globals.mzn";
include "grid.mzn";

array [1..2 * E] of var bool: used;
var 0..100 * N: cost;
constraint d_weighted_spanning_tree(N, 2 * E, tail, head, [draw(1, a, 100) | a in 1..2 * E], 1, used, cost);
constraint forall (n in 1..N) (sum (a in 1..2 * E where tail[a] = n) (used[a]) <= 2);
solve :: bool_search(used, input_order, indomain_min) minimize cost;
