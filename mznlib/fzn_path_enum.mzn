include "pawl_subgraph.mzn";

predicate fzn_path(array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
                   array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_graph_path(pawl_node_numbers(from, ns), pawl_node_numbers(to, ns), ns, es,
                  source + pawl_node_shift(ns), sink + pawl_node_shift(ns));
