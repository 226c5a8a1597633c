% A long table.
include "globals.mzn";
int: n;
array[1..3] of var 0..n: x;
constraint table(x, array2d(1..n, 1..3, [i * k * 7 mod n | i in 1..n, k in 1..3]));
