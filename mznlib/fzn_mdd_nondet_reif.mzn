include "pawl_extension.mzn";

predicate fzn_mdd_nondet_reif(
  array [int] of var int: xs,
  int: N,
  array [int] of int: level,
  int: E,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  var bool: b
) =
  pawl_mdd_reif(xs, level, from, label, to, b);

predicate fzn_mdd_nondet_imp(
  array [int] of var int: xs,
  int: N,
  array [int] of int: level,
  int: E,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  var bool: b
) =
  pawl_mdd_imp(xs, level, from, label, to, b);
