% A project whose tasks each have three modes, with two renewable resources and a budget. Minimise the makespan.
include "globals.mzn";
include "draw.mzn";
set of int: Task = 1..n;
array[Task, 1..3] of int: time = array2d(Task, 1..3, [draw(t, 1, 1, 5) + m * draw(t, 2, 1, 3) | t in Task, m in 1..3]);
array[Task, 1..3, 1..2] of int: use =
  array3d(Task, 1..3, 1..2, [draw(t, 10 * r + m, 1, 10 - 2 * m) | t in Task, m in 1..3, r in 1..2]);
array[Task, 1..3] of int: price = array2d(Task, 1..3, [draw(t, 3, 1, 5) * (4 - m) | t in Task, m in 1..3]);
array[Task] of var 0..15 * n: start;
array[Task] of var 1..3: mode;
array[Task] of var int: duration = [time[t, mode[t]] | t in Task];
constraint forall(t in 6..n, k in 4..5)(let { int: p = draw(t, k, 1, t - 1) } in start[p] + duration[p] <= start[t]);
constraint forall(r in 1..2)(cumulative(start, duration, [use[t, mode[t], r] | t in Task], 16));
constraint sum(t in Task)(price[t, mode[t]]) <= 6 * n;
solve minimize max(t in Task)(start[t] + duration[t]);
