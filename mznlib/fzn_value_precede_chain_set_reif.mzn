include "value_precede.mzn";

predicate fzn_value_precede_chain_set_reif(array [int] of int: order, array [int] of var set of int: xs, var bool: b) =
  b <-> forall (i in index_set(order) where i + 1 in index_set(order)) (value_precede(order[i], order[i + 1], xs));
