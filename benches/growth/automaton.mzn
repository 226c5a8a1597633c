% No three ones in a row.
include "globals.mzn";
int: n;
array[1..n] of var 1..2: x;
constraint regular(x, 3, 2, [|2, 1|3, 1|0, 1|], 1, 1..3);
