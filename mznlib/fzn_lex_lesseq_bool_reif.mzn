include "pawl_order.mzn";

predicate fzn_lex_lesseq_bool_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: c) =
  c <-> pawl_lex_lesseq_bool(xs, ys);

predicate fzn_lex_lesseq_bool_imp(array [int] of var bool: xs, array [int] of var bool: ys, var bool: c) =
  c -> pawl_lex_lesseq_bool(xs, ys);
