include "pawl_extension.mzn";

predicate fzn_regular_nfa(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F
) =
  if card(S) = 0 then length(xs) = 0 /\ q0 in F else pawl_regular_nfa(xs, Q, min(S), array1d(d), q0, F) endif;
