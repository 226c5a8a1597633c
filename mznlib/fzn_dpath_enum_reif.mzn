include "pawl_graph.mzn";

predicate fzn_dpath_reif(array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
                         array [int] of var bool: ns, array [int] of var bool: es, var bool: b) =
  b <-> (pawl_dtree(from, to, source, ns, es) /\ pawl_dtree(to, from, sink, ns, es));
