predicate bool_clause_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);
predicate array_int_maximum(var int: m, array [int] of var int: xs);
predicate array_int_minimum(var int: m, array [int] of var int: xs);

predicate array_float_maximum(var float: m, array [int] of var float: xs) =
  let { array [int] of var float: items = array1d(xs); int: half = length(xs) div 2 } in
  if half = 0 then m = items[1] else m = max(max(items[1..half]), max(items[half + 1..length(xs)])) endif;

predicate array_float_minimum(var float: m, array [int] of var float: xs) =
  let { array [int] of var float: items = array1d(xs); int: half = length(xs) div 2 } in
  if half = 0 then m = items[1] else m = min(min(items[1..half]), min(items[half + 1..length(xs)])) endif;
