% The cheapest network that joins a fifth of the nodes.
include "globals.mzn";
include "grid.mzn";

array [1..N] of var bool: joined;
array [1..E] of var bool: used;
var 0..100 * E: cost;
constraint steiner(N, E, near, far, [draw(1, e, 100) | e in 1..E], joined, used, cost);
constraint forall (n in 1..N where draw(2, n, 5) = 1) (joined[n]);
solve :: bool_search(used, input_order, indomain_min) minimize cost;
