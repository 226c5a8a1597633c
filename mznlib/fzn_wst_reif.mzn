include "pawl_graph.mzn";

predicate fzn_wst_reif(int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
                       array [int] of var bool: es, var int: weight_bound, var bool: b) =
  b <-> (pawl_tree(from, to, 1, [true | n in 1..N], es) /\
         weight_bound = sum (e in 1..E) (w[e] * es[e]));
