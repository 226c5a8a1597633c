% expect: global_cardinality(
include "globals.mzn";
array [1..5] of var 1..3: team;
array [1..3] of var 0..5: size;
constraint global_cardinality(team, [1, 2, 3], size);
constraint forall(t in 1..3)(size[t] >= 2);
constraint team[1] != team[2];
