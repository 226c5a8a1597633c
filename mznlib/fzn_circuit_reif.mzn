include "pawl_permutation.mzn";

% The walk from the first node comes back at its last step, and no sooner.
predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) <= 1 then
    b = (length(xs) = 0)
  else
    let {
      int: first = min(index_set(xs));
      array [int] of var int: walk = pawl_walk(xs, first);
    } in b <-> (
      forall (x in xs) (x in index_set(xs)) /\
      forall (step in 1..length(xs)) (walk[step] = first <-> step = length(xs))
    )
  endif;
