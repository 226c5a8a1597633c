% Unrelated parallel machines with release dates, as optional tasks. Minimise the weighted tardiness.
include "globals.mzn";
include "draw.mzn";
set of int: Job = 1..n;
set of int: Machine = 1..5;
array[Job, Machine] of int: time = array2d(Job, Machine, [draw(j, m, 10, 99) | j in Job, m in Machine]);
array[Job] of int: release = [draw(j, 6, 0, 3 * n) | j in Job];
array[Job] of int: due = [release[j] + draw(j, 7, 20, 80) | j in Job];
array[Job] of int: weight = [draw(j, 8, 1, 9) | j in Job];
array[Job, Machine] of var opt 0..100 * n: start;
array[Job] of var 0..100 * n: finish;
constraint forall(j in Job)(sum(m in Machine)(occurs(start[j, m])) = 1);
constraint forall(j in Job, m in Machine)(
  occurs(start[j, m]) -> deopt(start[j, m]) >= release[j] /\ finish[j] = deopt(start[j, m]) + time[j, m]);
constraint forall(m in Machine)(disjunctive(start[.., m], time[.., m]));
solve minimize sum(j in Job)(weight[j] * max(0, finish[j] - due[j]));
