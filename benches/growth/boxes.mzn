% Squares in a strip.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var 0..18: y;
constraint diffn(x, y, [2 | i in 1..n], [2 | i in 1..n]);
