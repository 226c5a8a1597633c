include "pawl_graph.mzn";

predicate fzn_dreachable_reif(int: N, int: E, array [int] of int: from, array [int] of int: to, var int: root,
                              array [int] of var bool: ns, array [int] of var bool: es, var bool: b) =
  b <-> pawl_dreachable(from, to, root, ns, es);
