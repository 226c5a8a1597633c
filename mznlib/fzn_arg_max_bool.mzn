include "pawl_order.mzn";

predicate fzn_maximum_arg_bool(array [int] of var bool: xs, var int: idx) =
  if length(xs) = 0 then false else pawl_arg_max([bool2int(x) | x in xs], min(index_set(xs)), idx) endif;
