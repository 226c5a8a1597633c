% The place of the maximum.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
var 1..n: at;
constraint at = arg_max(x);
