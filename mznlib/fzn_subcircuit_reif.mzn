include "all_different.mzn";
include "pawl_permutation.mzn";

% A permutation in which the cycle of the last moved node is as long as there are moved nodes.
predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then
    b
  else
    let {
      int: first = min(index_set(xs));
      var int: start = first + max (i in index_set(xs)) ((i - first) * bool2int(xs[i] != i));
      var int: moved = sum (i in index_set(xs)) (bool2int(xs[i] != i));
      array [int] of var int: walk = pawl_walk(xs, start);
    } in b <-> (
      forall (x in xs) (x in index_set(xs)) /\
      all_different(xs) /\
      forall (step in 1..length(xs)) (walk[step] = start -> step >= moved)
    )
  endif;
