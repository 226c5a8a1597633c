include "pawl_if_then_else.mzn";

predicate fzn_if_then_else_var_bool(array [int] of var bool: c, array [int] of var bool: x, var bool: y) =
  pawl_if_then_else_bool(c, x, y);
