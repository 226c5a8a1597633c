include "pawl_order.mzn";

predicate fzn_lex_less_int(array [int] of var int: xs, array [int] of var int: ys) = pawl_lex_less_int(xs, ys);
