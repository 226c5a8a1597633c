% One sum that must miss a value.
int: n;
array[1..n] of var 0..9: x;
constraint sum(x) != 0;
