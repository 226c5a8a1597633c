include "pawl_counting.mzn";

predicate fzn_count_lt_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b) =
  b <-> pawl_count_leq(xs, value, n + 1);

predicate fzn_count_lt_imp(array [int] of var int: xs, var int: value, var int: n, var bool: b) =
  b -> pawl_count_leq(xs, value, n + 1);
