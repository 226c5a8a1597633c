% Different values, or zero.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
constraint alldifferent_except_0(x);
solve :: int_search(x, input_order, indomain_max) satisfy;
