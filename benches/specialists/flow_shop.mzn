% A permutation flow shop, as an order of the jobs and a recurrence. Minimise the makespan.
include "globals.mzn";
include "draw.mzn";
int: machines = 10;
array[1..n, 1..machines] of int: time = array2d(1..n, 1..machines, [draw(j, m, 1, 99) | j in 1..n, m in 1..machines]);
array[1..n] of var 1..n: job;
array[0..n, 0..machines] of var 0..sum(time): finish;
constraint all_different(job);
constraint forall(p in 0..n)(finish[p, 0] = 0) /\ forall(m in 1..machines)(finish[0, m] = 0);
constraint forall(p in 1..n, m in 1..machines)(finish[p, m] = max(finish[p - 1, m], finish[p, m - 1]) + time[job[p], m]);
solve minimize finish[n, machines];
