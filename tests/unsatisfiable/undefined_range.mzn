% expect: later[i + 1]
array [1..2] of set of int: later = [{2}, {1}];
array [1..2] of var 0..5: x;
constraint x[1] > 0;
constraint forall(i in 1..2, j in later[i + 1])(x[j] >= i);
