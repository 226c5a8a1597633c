% The native graph constraints. Nodes are numbered from 1. Pawl finds a sum over the edges by itself and bounds it.
predicate pawl_graph_connected(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                               array [int] of var bool: es);
predicate pawl_graph_tree(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                          array [int] of var bool: es);
predicate pawl_graph_dag(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                         array [int] of var bool: es);
predicate pawl_graph_dreachable(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                                array [int] of var bool: es, var int: root);
predicate pawl_graph_dtree(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                           array [int] of var bool: es, var int: root);
predicate pawl_graph_path(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                          array [int] of var bool: es, var int: source, var int: sink);
predicate pawl_graph_dpath(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                           array [int] of var bool: es, var int: source, var int: sink);

% What must be added to an index of `ns` to number it from 1.
function int: pawl_node_shift(array [int] of var bool: ns) = if length(ns) = 0 then 0 else 1 - min(index_set(ns)) endif;

function array [int] of int: pawl_node_numbers(array [int] of int: ends, array [int] of var bool: ns) =
  let { int: shift = pawl_node_shift(ns) } in [node + shift | node in ends];

% MiniZinc 2.6.4 aborts on a variable index into an empty array.
predicate pawl_is_chosen(var int: node, array [int] of var bool: ns) = if length(ns) = 0 then false else ns[node] endif;
