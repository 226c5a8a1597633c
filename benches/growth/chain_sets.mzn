% Sets that grow.
int: n;
array[1..n] of var set of 1..8: s;
constraint forall(i in 1..n - 1)(s[i] subset s[i + 1]);
