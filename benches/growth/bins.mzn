% Bins with room to spare.
include "globals.mzn";
int: n;
array[1..n] of var 1..n div 2: bin;
constraint bin_packing(10, bin, [1 + i mod 5 | i in 1..n]);
