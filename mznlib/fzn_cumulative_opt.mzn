include "pawl_cumulative.mzn";

predicate fzn_cumulative_opt(array [int] of var opt int: start, array [int] of var int: duration,
    array [int] of var int: resource, var int: capacity) =
  pawl_cumulative([deopt(s) | s in start], array1d(duration), array1d(resource),
    [occurs(s) | s in start], capacity);
