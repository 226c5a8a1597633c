% An element with a narrow result.
int: n;
array[1..n] of var 0..9: x;
var 1..n: at;
var 0..9: y;
constraint x[at] = y;
