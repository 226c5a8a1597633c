% The maximum of a long array.
int: n;
array[1..n] of var 0..10 * n: x;
var 0..10 * n: top;
constraint top = max(x);
solve :: int_search(x, input_order, indomain_min) satisfy;
