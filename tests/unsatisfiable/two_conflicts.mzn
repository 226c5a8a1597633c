% expect: drop these 2 constraints, and no fewer
array [1..2] of var 0..9: x;
constraint forall(i in 1..2)(x[i] > 6);
constraint forall(i in 1..2)(x[i] < 3);
