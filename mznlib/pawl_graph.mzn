% Graph constraints without free variables, so that they can be reified. Nodes are the index set of `ns`.

% The number of chosen edges from `root` to each node, or the number of nodes if there is no way.
function array [int] of var int: pawl_distances(set of int: Nodes, array [int] of int: from, array [int] of int: to,
                                                var int: root, array [int] of var bool: es) :: promise_total =
  let {
    int: far = card(Nodes);
    array [Nodes] of var 0..far: distance;
    constraint forall (n in Nodes) (
      distance[n] = min([far * (root != n)] ++
                        [distance[from[e]] + 1 + far * (not es[e]) |
                         e in index_set(es) where to[e] = n /\ from[e] in Nodes]));
  } in distance;

% The most chosen edges on a way to each node, or the number of nodes if a cycle leads there.
function array [int] of var int: pawl_depths(set of int: Nodes, array [int] of int: from, array [int] of int: to,
                                             array [int] of var bool: es) :: promise_total =
  let {
    array [Nodes] of var 0..card(Nodes): depth;
    constraint forall (n in Nodes) (
      depth[n] = min(card(Nodes), max([0] ++ [(depth[from[e]] + 1) * es[e] | e in index_set(es) where to[e] = n])));
  } in depth;

predicate pawl_dreachable(array [int] of int: from, array [int] of int: to, var int: root,
                          array [int] of var bool: ns, array [int] of var bool: es) =
  let { array [int] of var int: distance = pawl_distances(index_set(ns), from, to, root, es) } in
  exists (n in index_set(ns)) (root = n /\ ns[n]) /\
  forall (n in index_set(ns)) (ns[n] -> distance[n] < length(ns)) /\
  forall (e in index_set(es)) (
    if {from[e], to[e]} subset index_set(ns) then es[e] -> ns[from[e]] /\ ns[to[e]] else not es[e] endif);

predicate pawl_reachable(array [int] of int: from, array [int] of int: to, var int: root,
                         array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_dreachable(from ++ to, to ++ from, root, ns, es ++ es);

predicate pawl_dtree(array [int] of int: from, array [int] of int: to, var int: root,
                     array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_dreachable(from, to, root, ns, es) /\ sum(es) = sum(ns) - 1;

predicate pawl_tree(array [int] of int: from, array [int] of int: to, var int: root,
                    array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_reachable(from, to, root, ns, es) /\ sum(es) = sum(ns) - 1;

predicate pawl_path(array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
                    array [int] of var bool: ns, array [int] of var bool: es) =
  pawl_tree(from, to, source, ns, es) /\
  forall (n in index_set(ns)) (
    sum (e in index_set(es) where n in {from[e], to[e]}) (es[e]) + (source = n) + (sink = n) = 2 * ns[n]);

% Any chosen node can be the root of an undirected graph.
function var int: pawl_last_node(array [int] of var bool: ns) =
  if length(ns) = 0 then 0 else
    let { int: first = min(index_set(ns)) } in first + max (n in index_set(ns)) ((n - first) * ns[n])
  endif;
