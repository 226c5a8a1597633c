% expect: forall(i in 1..2)(x[i] > 3)
array [1..2] of var 1..5: x;
predicate is_small(var int: n) = n < 3;
predicate is_small_reif(var int: n, var bool: b) = abort("only at the root");
constraint forall(i in 1..2)(x[i] > 3);
constraint x[1] != x[2];
constraint is_small(x[2]);
