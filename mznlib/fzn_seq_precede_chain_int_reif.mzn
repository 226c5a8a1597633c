include "pawl_order.mzn";

predicate fzn_seq_precede_chain_int_reif(array [int] of var int: xs, var bool: b) = b <-> pawl_seq_precede_chain(xs);

predicate fzn_seq_precede_chain_int_imp(array [int] of var int: xs, var bool: b) = b -> pawl_seq_precede_chain(xs);
