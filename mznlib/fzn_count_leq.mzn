include "pawl_counting.mzn";

predicate fzn_count_leq(array [int] of var int: xs, var int: value, var int: n) = pawl_count_leq(xs, value, n);
