include "pawl_subgraph.mzn";

predicate fzn_connected(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                        array [int] of var bool: es) =
  pawl_graph_connected(pawl_node_numbers(from, ns), pawl_node_numbers(to, ns), ns, es);
