% A store that overflows.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var 1..5: d;
constraint forall(i in 1..n - 1)(x[i + 1] = min(x[i] + d[i], 9 * n));
