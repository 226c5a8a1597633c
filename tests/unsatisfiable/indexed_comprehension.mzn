% expect: : x[i] >= i
% expect: for i = 3
array [1..3] of var 0..2: x;
constraint forall([i: x[i] >= i | i in 1..3]);
