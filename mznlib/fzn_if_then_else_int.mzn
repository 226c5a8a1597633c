include "pawl_if_then_else.mzn";

predicate fzn_if_then_else_int(array [int] of var bool: c, array [int] of int: x, var int: y) =
  pawl_if_then_else_int(c, x, y);
