include "pawl_order.mzn";

predicate fzn_lex_lesseq_int_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: c) =
  c <-> pawl_lex_lesseq_int(xs, ys);

predicate fzn_lex_lesseq_int_imp(array [int] of var int: xs, array [int] of var int: ys, var bool: c) =
  c -> pawl_lex_lesseq_int(xs, ys);
