include "pawl_graph.mzn";

predicate fzn_connected_reif(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                             array [int] of var bool: es, var bool: b) =
  b <-> pawl_reachable(from, to, pawl_last_node(ns), ns, es);
