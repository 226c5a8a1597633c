% A flow shop with a shared crew: order literals, differences, disjunctive and cumulative.
include "globals.mzn";
function int: noise(int: a, int: b, int: most) = (a * a * 7919 + b * b * b * 131 + a * b * 104729) mod 10007 mod most + 1;
set of int: Job = 1..12;
set of int: Machine = 1..6;
array[Job, Machine] of int: time = array2d(Job, Machine, [noise(j, m, 40) | j in Job, m in Machine]);
array[Job, Machine] of var 0..2000: start;
constraint forall(m in Machine)(disjunctive(start[.., m], time[.., m]));
constraint forall(j in Job, m in Machine where m > 1)(start[j, m - 1] + time[j, m - 1] <= start[j, m]);
constraint cumulative(array1d(start), array1d(time), [noise(m, j, 4) | j in Job, m in Machine], 10);
solve :: int_search(array1d(start), smallest, indomain_min) minimize max(j in Job)(start[j, 6] + time[j, 6]);
