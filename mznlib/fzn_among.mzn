include "pawl_counting.mzn";

predicate fzn_among(var int: n, array [int] of var int: xs, set of int: values) = pawl_among(n, xs, values);
