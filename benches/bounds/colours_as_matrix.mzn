% Colouring a graph of nearby points, in 0/1 variables. Minimise the colours in use.
include "globals.mzn";
include "../specialists/draw.mzn";
set of int: Colour = 1..n div 3;
test near(int: a, int: b) = sum(axis in 1..2)(abs(draw(a, axis, 0, 99) - draw(b, axis, 0, 99))) <= 35;
array[1..n, Colour] of var 0..1: has;
array[Colour] of var 0..1: used;
constraint forall(a in 1..n)(sum(has[a, ..]) = 1);
constraint forall(a, b in 1..n, c in Colour where a < b /\ near(a, b))(has[a, c] + has[b, c] <= used[c]);
solve minimize sum(used);
