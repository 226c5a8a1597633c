include "pawl_counting.mzn";

predicate fzn_global_cardinality_low_up_closed(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of int: lower_bound,
  array [int] of int: upper_bound
) =
  forall (x in xs) (x in array2set(cover)) /\ pawl_global_cardinality_low_up(xs, cover, lower_bound, upper_bound) /\
  % MiniZinc's decomposition also bounds the total, which follows unless a value is covered twice.
  if pawl_has_repeats(cover) then sum(lower_bound) <= length(xs) else true endif;
