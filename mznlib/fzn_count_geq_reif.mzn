include "pawl_counting.mzn";

predicate fzn_count_geq_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b) =
  b <-> pawl_count_geq(xs, value, n);

predicate fzn_count_geq_imp(array [int] of var int: xs, var int: value, var int: n, var bool: b) =
  b -> pawl_count_geq(xs, value, n);
