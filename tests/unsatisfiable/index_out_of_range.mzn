% expect: for i = 4
array [1..4] of var 1..9: x;
constraint forall(i in 1..4)(x[i] < x[i + 1]);
