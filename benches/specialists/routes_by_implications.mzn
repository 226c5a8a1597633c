% Routes with time windows, in which each rule is an implication from a successor.
include "globals.mzn";
include "map.mzn";
set of int: Stop = 1..n + n div 5;
array[Stop] of int: place = [if s <= n then s else 0 endif | s in Stop];
array[Stop] of var Stop: next;
array[1..n] of var 0..capacity: load;
array[1..n] of var 0..9000: time;
constraint circuit(next);
constraint forall(i in 1..n)(load[i] >= demand[i] /\ time[i] in draw(i, 4, 800, 6000)..draw(i, 4, 800, 6000) + 1500);
constraint forall(i, j in 1..n where i != j)(
  next[i] = j -> load[j] = load[i] + demand[j] /\ time[j] >= time[i] + 100 + distance[i, j]);
solve minimize sum(s in Stop)(distance[place[s], place[next[s]]]);
