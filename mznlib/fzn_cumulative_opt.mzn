include "pawl_cumulative.mzn";
include "pawl_optional.mzn";

predicate fzn_cumulative_opt(array [int] of var opt int: start, array [int] of var int: duration,
    array [int] of var int: resource, var int: capacity) =
  pawl_cumulative(pawl_deopt(start), array1d(duration), array1d(resource),
    [occurs(s) | s in start], capacity);
