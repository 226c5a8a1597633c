include "value_precede.mzn";

predicate fzn_value_precede_set_reif(int: before, int: after, array [int] of var set of int: xs, var bool: b) =
  % Among the sets that hold just one of the two values, `before` comes first.
  b <-> value_precede(1, -1, [(before in x) - (after in x) | x in xs]);
