% expect: agrees[i]
array [1..2] of var opt bool: agrees;
constraint forall(i in 1..2)(agrees[i]);
constraint occurs(agrees[1]) /\ not deopt(agrees[1]);
