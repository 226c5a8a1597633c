% Each decision takes a little from a sum.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var bool: b;
constraint forall(i in 1..n)(b[i] \/ x[i] >= 3);
constraint sum(x) <= 10 * n;
solve :: bool_search(b, input_order, indomain_min) satisfy;
