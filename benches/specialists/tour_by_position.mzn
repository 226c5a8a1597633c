% A round trip, as the customer at each position.
include "globals.mzn";
include "map.mzn";
array[1..n] of var 1..n: visit;
constraint all_different(visit);
solve minimize sum(k in 1..n)(distance[visit[k], visit[k mod n + 1]]);
