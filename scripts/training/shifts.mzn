% A roster: automata, tables, counts, clauses and reified comparisons.
include "globals.mzn";
function int: noise(int: a, int: b, int: most) = (a * a * 7919 + b * b * b * 131 + a * b * 104729) mod 10007 mod most + 1;
set of int: Worker = 1..14;
set of int: Day = 1..21;
array[Worker, Day] of var 1..4: shift;
array[int, int] of int: after = [| 1, 2, 3, 0 | 1, 4, 5, 0 | 1, 0, 5, 6 | 1, 0, 5, 6 | 1, 0, 0, 6 | 1, 0, 0, 0 |];
array[int, int] of int: teams = array2d(1..100, 1..4, [noise(row, column, 4) | row in 1..100, column in 1..4]);
constraint forall(w in Worker)(regular(shift[w, ..], 6, 4, after, 1, 1..6) /\ count(shift[w, ..], 1) >= 7);
constraint forall(d in Day where d > 2)(global_cardinality(shift[.., d], [2, 3, 4], [2, 2, 1], [5, 4, 3]));
constraint forall(d in Day where d mod 4 = 0)(table([shift[w, d] | w in 1..4], teams));
constraint forall(w in Worker where w > 1)(exists(d in Day)(shift[w, d] = 4 /\ shift[w - 1, d] < shift[w, d]));
solve :: int_search(array1d(shift), dom_w_deg, indomain_min)
  minimize sum(w in Worker, d in Day)(noise(w, d, 9) * (shift[w, d] != noise(d, w, 4)))
    + sum(w in Worker, d in Day where w > 1)(shift[w, d] = shift[w - 1, d]);
