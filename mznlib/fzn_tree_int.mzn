include "pawl_subgraph.mzn";
include "subgraph.mzn";

predicate fzn_tree(int: N, int: E, array [int] of int: from, array [int] of int: to, var int: root,
                   array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_is_chosen(root, ns) /\ pawl_graph_tree(from, to, ns, es);
