include "pawl_order.mzn";

predicate fzn_value_precede_int_reif(int: before, int: after, array [int] of var int: xs, var bool: b) =
  b <-> pawl_value_precede_chain([before, after], xs);

predicate fzn_value_precede_int_imp(int: before, int: after, array [int] of var int: xs, var bool: b) =
  b -> pawl_value_precede_chain([before, after], xs);
