% expect: x * y = 35
var 2..40: x;
var 2..40: y;
predicate is_even(var int: n) = let { var 0..99: half } in n = 2 * half;
constraint x * y = 35;
constraint x < y;
constraint is_even(x);
