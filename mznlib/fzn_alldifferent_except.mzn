include "pawl_permutation.mzn";

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) = pawl_all_different(xs, except);
