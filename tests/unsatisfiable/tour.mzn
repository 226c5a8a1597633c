% expect: circuit(next)
include "circuit.mzn";
array [0..5] of var 0..5: next;
constraint circuit(next);
constraint next[4] != 5;
constraint forall(i in 0..2)(next[i] <= 2);
