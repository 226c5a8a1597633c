% Steps that are products.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var 1..3: a;
array[1..n] of var 1..3: c;
constraint forall(i in 1..n - 1)(x[i + 1] = x[i] + a[i] * c[i]);
