% Four weeks for n people, with a shift or a rest (4) for each day. An automaton keeps the runs of work to 2..5 days in rising shifts.
include "globals.mzn";
include "draw.mzn";
set of int: Person = 1..n;
set of int: Day = 1..28;
function int: after(int: run, int: last, int: s) =
  if s = 4 then (if run = 1 then 0 else 16 endif) elseif run = 5 \/ s < last then 0 else 3 * run + s endif;
array[1..16, 1..4] of int: step =
  array2d(1..16, 1..4, [after(run, last, s) | run in 1..5, last in 1..3, s in 1..4] ++ [after(0, 0, s) | s in 1..4]);
array[Person, Day] of var 1..4: shift;
constraint forall(p in Person)(
  regular(shift[p, ..], 16, 4, step, 16, 1..16) /\ count(shift[p, ..], 4) in 9..11 /\ count(shift[p, ..], 3) <= 6);
solve minimize sum(d in Day, s in 1..3)(50 * abs(count(shift[.., d], s) - draw(d, s, n div 8, n div 3)))
  + sum(p in Person, d in Day)([draw(p, 4 * d + s, 0, 9) | s in 1..4][shift[p, d]]);
