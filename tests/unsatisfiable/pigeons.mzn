% expect: every seat <= 29
include "all_different.mzn";
array [1..30] of var 1..29: seat;
constraint seat[1] < seat[2];
constraint all_different(seat);
