% Rounding at every link.
int: n;
array[1..n] of var 0..10 * n: x;
constraint forall(i in 1..n - 1)(x[i + 1] div 2 > x[i] div 2);
