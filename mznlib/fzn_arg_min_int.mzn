include "pawl_order.mzn";

predicate fzn_minimum_arg_int(array [int] of var int: xs, var int: idx) =
  if length(xs) = 0 then false else pawl_arg_min(xs, min(index_set(xs)), idx) endif;
