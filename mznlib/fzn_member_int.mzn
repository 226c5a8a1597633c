include "pawl_counting.mzn";

predicate fzn_member_int(array [int] of var int: x, var int: y) = pawl_member(x, y);
