% A word of n bits that meets n checks, each an xor of five bits.
include "globals.mzn";
include "../specialists/draw.mzn";
array[1..n] of var bool: bit;
constraint forall(c in 1..n)(sum(k in 1..5)(bit[draw(c, k, 1, n)]) mod 2 = sum(k in 1..5)(draw(draw(c, k, 1, n), 9, 0, 1)) mod 2);
solve satisfy;
