% expect: regular(
include "regular.mzn";
array [1..6] of var 1..2: day;
constraint :: "at most two days running" regular(day, 3, 2, [|2, 1|3, 1|0, 1|], 1, 1..3);
constraint sum(d in 1..6)(day[d] = 1) >= 5;
constraint day[1] = 1;
