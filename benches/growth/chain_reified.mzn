% Links that search switches on.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var bool: b;
constraint forall(i in 1..n - 1)(b[i] \/ x[i] < x[i + 1]);
solve :: bool_search(b, input_order, indomain_min) satisfy;
