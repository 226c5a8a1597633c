% The cheapest route between opposite corners within a limit on time.
include "globals.mzn";
include "grid.mzn";

array [1..N] of var bool: passed;
array [1..2 * E] of var bool: used;
var 0..100 * N: cost;
constraint dpath(N, 2 * E, tail, head, 1, N, passed, used);
constraint cost = sum (a in 1..2 * E) (draw(1, a, 100) * used[a]);
constraint sum (a in 1..2 * E) (draw(2, a, 100) * used[a]) <= 70 * side;
solve :: bool_search(used, input_order, indomain_min) minimize cost;
