% Half as many values as items.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
constraint nvalue(n div 2, x);
