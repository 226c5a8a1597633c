% Counts of a variable and of a set.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
var 0..n: y;
constraint count(x, y) >= n div 4 /\ among(n div 2, x, 5..n);
