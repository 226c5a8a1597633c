include "pawl_counting.mzn";

predicate fzn_nvalue(var int: n, array [int] of var int: xs) = pawl_nvalue(n, xs);
