% Share out jobs among ten teams, as sets. Rivals stay apart, and the busiest team has as little to do as possible.
include "globals.mzn";
include "draw.mzn";
set of int: Job = 1..n;
array[1..10] of var set of Job: team;
constraint partition_set(team, Job);
constraint forall(a, b in Job where a < b /\ draw(a, b, 1, 6) = 1, t in 1..10)(not ({a, b} subset team[t]));
solve minimize max(t in 1..10)(sum(j in team[t])(draw(j, 0, 100, 9999)));
