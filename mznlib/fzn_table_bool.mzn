include "pawl_extension.mzn";

predicate fzn_table_bool(array [int] of var bool: xs, array [int, int] of bool: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0 else pawl_table(xs, [bool2int(t) | t in tuples]) endif;
