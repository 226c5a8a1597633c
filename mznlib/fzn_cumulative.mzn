include "pawl_cumulative.mzn";

predicate fzn_cumulative(array [int] of var int: start, array [int] of var int: duration,
    array [int] of var int: resource, var int: capacity) =
  pawl_cumulative(array1d(start), array1d(duration), array1d(resource),
    [true | i in index_set(start)], capacity);
