% expect: inverse(job, worker)
include "inverse.mzn";
array [1..3] of var 0..2: job;
array [0..2] of var 1..3: worker;
constraint inverse(job, worker);
constraint job[1] = 2 /\ worker[0] != 3;
constraint worker[2] > 1;
