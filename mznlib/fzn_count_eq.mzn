include "pawl_counting.mzn";

predicate fzn_count_eq(array [int] of var int: xs, var int: value, var int: n) = pawl_count_eq(xs, value, n);
