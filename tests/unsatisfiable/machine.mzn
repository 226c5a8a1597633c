% expect: disjunctive(start, length)
include "disjunctive.mzn";
array [1..3] of int: length = [4, 3, 2];
array [1..3] of var 0..20: start;
constraint disjunctive(start, length);
constraint start[1] = 2 /\ start[3] > 10;
constraint start[2] in 1..4;
