% Floats with variable steps.
int: n;
array[1..n] of var 0.0..10.0 * n: x;
array[1..n] of var 1.0..5.0: d;
constraint forall(i in 1..n - 1)(x[i] + sqrt(2.0) * d[i] <= x[i + 1]);
