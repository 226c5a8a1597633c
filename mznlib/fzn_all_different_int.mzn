include "pawl_permutation.mzn";

predicate fzn_all_different_int(array [int] of var int: xs) = pawl_all_different(xs, {});
