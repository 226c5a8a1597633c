include "pawl_extension.mzn";

predicate fzn_regular_nfa_reif(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  if card(S) = 0 then
    b <-> length(xs) = 0 /\ q0 in F
  else
    pawl_regular_nfa_reif(xs, Q, min(S), array1d(d), q0, F, b)
  endif;

predicate fzn_regular_nfa_imp(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  if card(S) = 0 then
    b -> length(xs) = 0 /\ q0 in F
  else
    pawl_regular_nfa_imp(xs, Q, min(S), array1d(d), q0, F, b)
  endif;
