% Seat guests at tables of eight, so that those at one table get on.
include "globals.mzn";
include "draw.mzn";
set of int: Guest = 1..n;
array[Guest] of var 1..n div 8: seat;
constraint forall(t in 1..n div 8)(count(seat, t) = 8);
solve minimize sum(a, b in Guest where a < b)(draw(a, b, -5, 9) * (seat[a] = seat[b]));
