% A conditional at every link.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var bool: b;
constraint forall(i in 1..n - 1)(x[i + 1] = if b[i] then x[i] + 3 else x[i] + 1 endif);
