% All values are needed, largest first.
include "globals.mzn";
int: n;
array[1..n] of var 1..n: x;
constraint all_different(x);
solve :: int_search(x, first_fail, indomain_max) satisfy;
