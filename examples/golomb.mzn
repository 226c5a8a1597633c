% The shortest ruler on which no two pairs of marks are the same distance apart.
include "all_different.mzn";

int: marks = 9;
array [1..marks] of var 0..marks * marks: mark;

constraint mark[1] = 0;
constraint forall(i in 2..marks)(mark[i - 1] < mark[i]);
constraint all_different([mark[j] - mark[i] | i, j in 1..marks where i < j]);
% A ruler and its mirror image are the same ruler.
constraint mark[2] - mark[1] < mark[marks] - mark[marks - 1];

solve :: int_search(mark, dom_w_deg, indomain_min) :: restart_luby(100) minimize mark[marks];

output ["length \(mark[marks]): \(mark)\n"];
