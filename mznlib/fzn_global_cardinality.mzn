include "pawl_counting.mzn";

predicate fzn_global_cardinality(array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count) =
  pawl_global_cardinality(xs, cover, count) /\
  % MiniZinc's decomposition also bounds the total, which follows unless a value is covered twice.
  if pawl_has_repeats(cover) then sum(count) <= length(xs) else true endif;
