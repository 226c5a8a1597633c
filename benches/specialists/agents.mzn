% Generalised assignment as a 0/1 matrix: each job goes to one of ten agents, whose time is short.
include "draw.mzn";
set of int: Job = 1..n;
set of int: Agent = 1..10;
array[Job, Agent] of int: hours = array2d(Job, Agent, [draw(j, a, 1, 100) | j in Job, a in Agent]);
array[Job, Agent] of var bool: does;
constraint forall(j in Job)(sum(does[j, ..]) = 1);
constraint forall(a in Agent)(sum(j in Job)(hours[j, a] * does[j, a]) <= 4 * n);
solve minimize sum(j in Job, a in Agent)((111 - hours[j, a] + draw(j, 10 + a, -10, 10)) * does[j, a]);
