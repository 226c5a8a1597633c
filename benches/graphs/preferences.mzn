% The most preferences among the items that can be honoured without a cycle.
include "globals.mzn";
include "grid.mzn";

int: count = 4 * N;
array [int] of int: better = [draw(1, p, N) | p in 1..count];
array [int] of int: worse = [1 + (better[p] + draw(2, p, N - 1) - 1) mod N | p in 1..count];
array [1..count] of var bool: honoured;
constraint dag(better, worse, [true | n in 1..N], honoured);
solve :: bool_search(honoured, input_order, indomain_max) maximize sum(honoured);
