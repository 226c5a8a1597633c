% A round trip from customer 1 that may leave customers out, each at a price.
include "globals.mzn";
include "map.mzn";
array[1..n] of var 1..n: next;
constraint subcircuit(next) /\ next[1] != 1;
solve minimize sum(i in 1..n)(distance[i, next[i]] + 4 * demand[i] * (next[i] = i));
