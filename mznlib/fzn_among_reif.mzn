include "pawl_counting.mzn";

predicate fzn_among_reif(var int: n, array [int] of var int: xs, set of int: values, var bool: b) =
  b <-> pawl_among(n, xs, values);

predicate fzn_among_imp(var int: n, array [int] of var int: xs, set of int: values, var bool: b) =
  b -> pawl_among(n, xs, values);
