include "pawl_counting.mzn";

predicate fzn_count_gt(array [int] of var int: xs, var int: value, var int: n) = pawl_count_geq(xs, value, n - 1);
