% One machine, as pairwise disjunctions. Minimise the weighted earliness and tardiness.
include "draw.mzn";
set of int: Job = 1..n;
array[Job] of int: time = [draw(j, 1, 10, 99) | j in Job];
array[Job] of int: due = [draw(j, 2, 15 * n, 55 * n) | j in Job];
array[Job] of int: early = [draw(j, 3, 1, 5) | j in Job];
array[Job] of int: late = [draw(j, 4, 1, 9) | j in Job];
array[Job] of var 0..160 * n: start;
constraint forall(a, b in Job where a < b)(start[a] + time[a] <= start[b] \/ start[b] + time[b] <= start[a]);
solve minimize sum(j in Job)(early[j] * max(0, due[j] - start[j] - time[j]) + late[j] * max(0, start[j] + time[j] - due[j]));
