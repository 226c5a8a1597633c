include "pawl_counting.mzn";

predicate fzn_nvalue_reif(var int: n, array [int] of var int: xs, var bool: b) = b <-> pawl_nvalue(n, xs);

predicate fzn_nvalue_imp(var int: n, array [int] of var int: xs, var bool: b) = b -> pawl_nvalue(n, xs);
