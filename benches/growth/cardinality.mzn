% Ten items for each value.
include "globals.mzn";
int: n;
array[1..n] of var 1..n div 10: x;
constraint global_cardinality(x, [v | v in 1..n div 10], [10 | v in 1..n div 10]);
