include "pawl_counting.mzn";

predicate fzn_global_cardinality_closed(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of var int: count
) = forall (x in xs) (x in array2set(cover)) /\ pawl_global_cardinality(xs, cover, count);
