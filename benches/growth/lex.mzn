% Two long words in order.
include "globals.mzn";
int: n;
array[1..n] of var 0..9: x;
array[1..n] of var 0..9: y;
constraint lex_less(x, y);
