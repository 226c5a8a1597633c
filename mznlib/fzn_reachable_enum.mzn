include "pawl_subgraph.mzn";

predicate fzn_reachable(array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
                        array [int] of var bool: es) =
  pawl_is_chosen(root, ns) /\
  pawl_graph_connected(pawl_node_numbers(from, ns), pawl_node_numbers(to, ns), ns, es);
