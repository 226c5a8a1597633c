% Steps from a table.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var 1..4: mode;
constraint forall(i in 1..n - 1)(x[i + 1] = x[i] + [3, 1, 7, 2][mode[i]]);
