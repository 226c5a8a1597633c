include "pawl_cumulative.mzn";
include "pawl_optional.mzn";

predicate fzn_cumulative_opt_reif(array [int] of var opt int: start, array [int] of var int: duration,
    array [int] of var int: resource, var int: capacity, var bool: bb) =
  pawl_cumulative_reif(pawl_deopt(start), array1d(duration), array1d(resource),
    [occurs(s) | s in start], capacity, bb);
