% Capacitated routes by the stop before each customer, without a circuit. Only the first two vans have a lift.
include "globals.mzn";
include "map.mzn";
int: vans = n div 8;
set of int: Stop = 1..n + vans;
array[Stop] of int: place = [if s <= n then s else 0 endif | s in Stop];
array[Stop] of var Stop: before;
array[Stop] of var 0..capacity: load;
array[Stop] of var 1..vans: van;
constraint all_different(before);
constraint forall(v in 1..vans)(load[n + v] = 0 /\ van[n + v] = v /\ van[before[n + v]] = v);
constraint forall(i in 1..n)(load[i] = load[before[i]] + demand[i] /\ van[i] = van[before[i]]);
constraint forall(i in 1..n where draw(i, 4, 1, 10) = 1)(van[i] <= 2);
solve minimize sum(s in Stop)(distance[place[before[s]], place[s]]);
