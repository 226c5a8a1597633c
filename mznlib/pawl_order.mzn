predicate pawl_lex_less_int(array [int] of var int: xs, array [int] of var int: ys);
predicate pawl_lex_less_int_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: b);
predicate pawl_lex_less_int_imp(array [int] of var int: xs, array [int] of var int: ys, var bool: b);

predicate pawl_lex_less_bool(array [int] of var bool: xs, array [int] of var bool: ys);
predicate pawl_lex_less_bool_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);
predicate pawl_lex_less_bool_imp(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);

predicate pawl_lex_lesseq_int(array [int] of var int: xs, array [int] of var int: ys);
predicate pawl_lex_lesseq_int_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: b);
predicate pawl_lex_lesseq_int_imp(array [int] of var int: xs, array [int] of var int: ys, var bool: b);

predicate pawl_lex_lesseq_bool(array [int] of var bool: xs, array [int] of var bool: ys);
predicate pawl_lex_lesseq_bool_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);
predicate pawl_lex_lesseq_bool_imp(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);

predicate pawl_value_precede_chain(array [int] of int: order, array [int] of var int: xs);
predicate pawl_value_precede_chain_reif(array [int] of int: order, array [int] of var int: xs, var bool: b);
predicate pawl_value_precede_chain_imp(array [int] of int: order, array [int] of var int: xs, var bool: b);

predicate pawl_seq_precede_chain(array [int] of var int: xs);
predicate pawl_seq_precede_chain_reif(array [int] of var int: xs, var bool: b);
predicate pawl_seq_precede_chain_imp(array [int] of var int: xs, var bool: b);

predicate pawl_arg_max(array [int] of var int: xs, int: first_index, var int: idx);
predicate pawl_arg_max_reif(array [int] of var int: xs, int: first_index, var int: idx, var bool: b) =
  let { var first_index..first_index + length(xs) - 1: found } in
  pawl_arg_max(xs, first_index, found) /\ (b <-> idx = found);

predicate pawl_arg_min(array [int] of var int: xs, int: first_index, var int: idx);
predicate pawl_arg_min_reif(array [int] of var int: xs, int: first_index, var int: idx, var bool: b) =
  let { var first_index..first_index + length(xs) - 1: found } in
  pawl_arg_min(xs, first_index, found) /\ (b <-> idx = found);
