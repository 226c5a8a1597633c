% expect: cumulative(start, length, crew, 4)
include "cumulative.mzn";
array [1..6] of int: length = [3, 3, 4, 2, 5, 3];
array [1..6] of int: crew = [2, 3, 2, 1, 2, 3];
array [1..6] of var 0..40: start;
var 0..40: finish;
constraint cumulative(start, length, crew, 4);
constraint forall(j in 1..6)(start[j] + length[j] <= finish);
constraint finish <= 9;
