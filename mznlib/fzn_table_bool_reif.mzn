include "pawl_extension.mzn";

predicate fzn_table_bool_reif(array [int] of var bool: xs, array [int, int] of bool: tuples, var bool: b) =
  if length(xs) = 0 then b <-> card(index_set_1of2(tuples)) > 0 else pawl_table_reif(xs, [bool2int(t) | t in tuples], b) endif;

predicate fzn_table_bool_imp(array [int] of var bool: xs, array [int, int] of bool: tuples, var bool: b) =
  if length(xs) = 0 then b -> card(index_set_1of2(tuples)) > 0 else pawl_table_imp(xs, [bool2int(t) | t in tuples], b) endif;
