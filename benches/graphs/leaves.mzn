% A spanning tree with the most leaves.
include "globals.mzn";
include "grid.mzn";

array [1..E] of var bool: used;
array [1..N] of var bool: leaf;
constraint tree(N, E, near, far, 1, [true | n in 1..N], used);
constraint forall (n in 1..N) (leaf[n] <-> sum (e in 1..E where n in {near[e], far[e]}) (used[e]) <= 1);
solve :: seq_search([bool_search(leaf, input_order, indomain_max), bool_search(used, input_order, indomain_max)])
  maximize sum(leaf);
