% A resource with variable durations.
include "globals.mzn";
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var 1..5: d;
constraint cumulative(x, d, [1 + i mod 3 | i in 1..n], 6);
