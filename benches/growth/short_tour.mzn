% A tour of some nodes.
include "globals.mzn";
int: n;
array[1..n] of var 1..n: next;
constraint subcircuit(next);
solve :: int_search(next, input_order, indomain_max) satisfy;
