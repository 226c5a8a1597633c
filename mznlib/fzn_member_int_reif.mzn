include "pawl_counting.mzn";

predicate fzn_member_int_reif(array [int] of var int: x, var int: y, var bool: b) = b <-> pawl_member(x, y);

predicate fzn_member_int_imp(array [int] of var int: x, var int: y, var bool: b) = b -> pawl_member(x, y);
