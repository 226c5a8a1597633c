% One machine with set-up times, as a circuit through the jobs and an idle state. Minimise the weighted tardiness.
include "globals.mzn";
include "draw.mzn";
set of int: Job = 1..n;
array[Job] of int: time = [draw(j, 1, 10, 99) | j in Job];
array[Job] of int: due = [draw(j, 2, 50, 50 * n) | j in Job];
array[Job] of int: weight = [draw(j, 3, 1, 9) | j in Job];
array[Job, Job] of int: setup = array2d(Job, Job, [draw(a, 10 + b, 0, 50) | a, b in Job]);
array[Job] of var 0..150 * n: start;
array[1..n + 1] of var 1..n + 1: next;
constraint circuit(next);
constraint forall(a, b in Job where a != b)(next[a] = b -> start[a] + time[a] + setup[a, b] <= start[b]);
constraint disjunctive(start, time);
solve minimize sum(j in Job)(weight[j] * max(0, start[j] + time[j] - due[j]));
