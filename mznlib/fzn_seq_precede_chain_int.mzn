include "pawl_order.mzn";

predicate fzn_seq_precede_chain_int(array [int] of var int: xs) = pawl_seq_precede_chain(xs);
