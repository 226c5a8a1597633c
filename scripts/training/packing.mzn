% Rectangles in a strip, and the same in bins: diffn, bin loads, products and extrema.
include "globals.mzn";
function int: noise(int: a, int: b, int: most) = (a * a * 7919 + b * b * b * 131 + a * b * 104729) mod 10007 mod most + 1;
set of int: Box = 1..24;
array[Box] of int: wide = [noise(b, 2, 9) + 1 | b in Box];
array[Box] of int: high = [noise(b, 5, 9) + 1 | b in Box];
array[Box] of var 0..50: x;
array[Box] of var 0..50: y;
array[Box] of var 1..6: bin;
array[1..6] of var 0..400: load;
constraint diffn(x, y, wide, high) /\ bin_packing_load(load, bin, [wide[b] * high[b] | b in Box]);
constraint forall(a, b in Box where a < b /\ noise(a, b, 12) = 1)(bin[a] = bin[b] -> x[a] = x[b] \/ y[a] = y[b]);
solve :: int_search(bin ++ x ++ y, smallest, indomain_split)
  minimize max(b in Box)(x[b] + wide[b]) * max(b in Box)(y[b] + high[b]) + max(load);
