include "pawl_order.mzn";

predicate fzn_value_precede_chain_int_reif(array [int] of int: order, array [int] of var int: xs, var bool: b) =
  b <-> pawl_value_precede_chain(order, xs);

predicate fzn_value_precede_chain_int_imp(array [int] of int: order, array [int] of var int: xs, var bool: b) =
  b -> pawl_value_precede_chain(order, xs);
