% Capacitated routes as a textbook of integer programming has them: 0/1 arcs, and loads that grow along them.
include "map.mzn";
array[0..n, 0..n] of var 0..1: arc;
array[1..n] of var 0..capacity: load;
constraint forall(i in 0..n)(arc[i, i] = 0);
constraint forall(i in 1..n)(sum(arc[i, ..]) = 1 /\ sum(arc[.., i]) = 1 /\ load[i] >= demand[i]);
constraint forall(i, j in 1..n where i != j)(load[j] >= load[i] + demand[j] - 2 * capacity * (1 - arc[i, j]));
constraint sum(arc[0, ..]) <= n div 8;
solve minimize sum(i, j in 0..n)(distance[i, j] * arc[i, j]);
