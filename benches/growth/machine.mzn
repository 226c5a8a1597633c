% One machine.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
constraint disjunctive(x, [1 + i mod 5 | i in 1..n]);
