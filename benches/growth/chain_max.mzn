% A queue: each job starts at its release or after the one before.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var 1..5: d;
constraint forall(i in 1..n - 1)(x[i + 1] = max(x[i] + d[i], 2 * i));
