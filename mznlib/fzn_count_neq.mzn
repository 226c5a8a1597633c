include "pawl_counting.mzn";

predicate fzn_count_neq(array [int] of var int: xs, var int: value, var int: n) = pawl_count_neq(xs, value, n);
