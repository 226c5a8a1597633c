% Counts that are variables.
include "globals.mzn";
int: n;
array[1..n] of var 1..n: x;
array[1..n] of var 0..n: counts;
constraint global_cardinality(x, [v | v in 1..n], counts);
