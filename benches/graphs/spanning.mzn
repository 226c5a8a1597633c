% The cheapest spanning tree in which no node has four edges and some pairs of edges exclude each other.
include "globals.mzn";
include "grid.mzn";

array [1..E] of var bool: used;
var 0..100 * N: cost;
constraint weighted_spanning_tree(N, E, near, far, [draw(1, e, 100) | e in 1..E], used, cost);
constraint forall (n in 1..N) (sum (e in 1..E where n in {near[e], far[e]}) (used[e]) <= 3);
constraint forall (pair in 1..side) (not (used[draw(2, pair, E)] /\ used[draw(3, pair, E)]));
solve :: bool_search(used, input_order, indomain_min) minimize cost;
