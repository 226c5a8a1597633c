% The cheapest one-way network from a corner to a fifth of the nodes.
include "globals.mzn";
include "grid.mzn";

array [1..N] of var bool: joined;
array [1..2 * E] of var bool: used;
var 0..100 * E: cost;
constraint dsteiner(N, 2 * E, tail, head, [draw(1, a, 100) | a in 1..2 * E], 1, joined, used, cost);
constraint forall (n in 1..N where draw(2, n, 5) = 1) (joined[n]);
solve :: bool_search(used, input_order, indomain_min) minimize cost;
