include "pawl_extension.mzn";

predicate fzn_regular_nfa_reif(
  array [int] of var int: xs,
  int: Q,
  int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  pawl_regular_nfa_reif(xs, Q, 1, array1d(d), q0, F, b);

predicate fzn_regular_nfa_imp(
  array [int] of var int: xs,
  int: Q,
  int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  pawl_regular_nfa_imp(xs, Q, 1, array1d(d), q0, F, b);
