include "pawl_graph.mzn";

predicate fzn_dag_reif(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                       array [int] of var bool: es, var bool: b) =
  let { array [int] of var int: depth = pawl_depths(index_set(ns), from, to, es) } in
  b <-> forall (n in index_set(ns)) (depth[n] <= (length(ns) - 1) * ns[n]);
