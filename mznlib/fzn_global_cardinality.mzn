include "pawl_counting.mzn";

predicate fzn_global_cardinality(array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count) =
  pawl_global_cardinality(xs, cover, count);
