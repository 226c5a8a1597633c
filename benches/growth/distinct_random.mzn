% Different values at random.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
constraint all_different(x);
solve :: int_search(x, input_order, indomain_random) satisfy;
