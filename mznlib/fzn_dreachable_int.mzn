include "pawl_subgraph.mzn";

predicate fzn_dreachable(int: N, int: E, array [int] of int: from, array [int] of int: to, var int: root,
                         array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_graph_dreachable(from, to, ns, es, root);
