include "pawl_permutation.mzn";

predicate fzn_alldifferent_except_0(array [int] of var int: vs) = pawl_all_different(vs, {0});
