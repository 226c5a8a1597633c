include "pawl_subgraph.mzn";

predicate fzn_dpath(int: N, int: E, array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
                    array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_graph_dpath(from, to, ns, es, source, sink);
