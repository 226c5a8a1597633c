include "pawl_disjunctive.mzn";
include "pawl_optional.mzn";

predicate fzn_disjunctive_strict_opt(array [int] of var opt int: start, array [int] of var int: duration) =
  pawl_disjunctive(pawl_deopt(start), array1d(duration), [occurs(s) | s in start], true);
