% Parities and implications.
int: n;
array[1..n] of var bool: b;
array[1..n] of var bool: c;
constraint forall(i in 1..n - 1)((b[i + 1] = (b[i] xor c[i])) /\ (c[i + 1] -> c[i]));
