% The most valuable reserve in one piece, of at most a third of the cells.
include "globals.mzn";
include "grid.mzn";

array [1..N] of var bool: kept;
constraint connected(near, far, kept, [kept[near[e]] /\ kept[far[e]] | e in 1..E]);
constraint sum(kept) <= N div 3;
var int: value = sum (n in 1..N) (pow(draw(1, n, 6), 3) * kept[n]);
solve :: bool_search(kept, input_order, indomain_max) maximize value;
