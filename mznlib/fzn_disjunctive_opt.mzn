include "pawl_disjunctive.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: start, array [int] of var int: duration) =
  pawl_disjunctive([deopt(s) | s in start], array1d(duration), [occurs(s) | s in start], false);
