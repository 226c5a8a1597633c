% expect: bin_packing(
include "bin_packing.mzn";
array [1..4] of var 1..3: bin;
constraint bin_packing(10, bin, [6, 6, 5, 3]);
constraint forall(i in 1..4)(bin[i] != 3);
