include "pawl_subgraph.mzn";

predicate fzn_dreachable(array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
                         array [int] of var bool: es) =
  pawl_graph_dreachable(pawl_node_numbers(from, ns), pawl_node_numbers(to, ns), ns, es, root + pawl_node_shift(ns));
