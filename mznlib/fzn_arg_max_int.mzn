include "pawl_order.mzn";

predicate fzn_maximum_arg_int(array [int] of var int: xs, var int: idx) =
  if length(xs) = 0 then false else pawl_arg_max(xs, min(index_set(xs)), idx) endif;
