include "pawl_graph.mzn";

predicate fzn_reachable_reif(array [int] of int: from, array [int] of int: to, var int: root,
                             array [int] of var bool: ns, array [int] of var bool: es, var bool: b) =
  b <-> pawl_reachable(from, to, root, ns, es);
