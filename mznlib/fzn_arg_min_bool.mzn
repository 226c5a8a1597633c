include "pawl_order.mzn";

predicate fzn_minimum_arg_bool(array [int] of var bool: xs, var int: idx) =
  if length(xs) = 0 then false else pawl_arg_min([bool2int(x) | x in xs], min(index_set(xs)), idx) endif;
