predicate pawl_all_different(array [int] of var int: xs, set of int: except);

% FlatZinc arrays start at 1, so each array comes with its first index.
predicate pawl_inverse(array [int] of var int: f, int: f_first, array [int] of var int: invf, int: invf_first);
predicate pawl_circuit(array [int] of var int: xs, int: first);
predicate pawl_subcircuit(array [int] of var int: xs, int: first);

% The nodes 1 to length(xs) steps after `start`. It is total: a successor that is no node counts as the nearest one.
function array [int] of var int: pawl_walk(array [int] of var int: xs, var int: start) :: promise_total =
  let {
    set of int: Nodes = index_set(xs);
    array [Nodes] of var Nodes: next = array1d(Nodes, [max(min(Nodes), min(max(Nodes), x)) | x in xs]);
    array [0..length(xs)] of var Nodes: walk;
    constraint walk[0] = start /\ forall (step in 1..length(xs)) (walk[step] = next[walk[step - 1]]);
  } in [walk[step] | step in 1..length(xs)];
