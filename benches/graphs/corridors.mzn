% The fewest corridor cells, joined to the door, such that every other cell is next to one.
include "globals.mzn";
include "grid.mzn";

array [1..N] of var bool: corridor;
constraint reachable(N, E, near, far, draw(1, 1, side), corridor, [corridor[near[e]] /\ corridor[far[e]] | e in 1..E]);
constraint forall (n in 1..N) (corridor[n] \/ exists (a in 1..2 * E where tail[a] = n) (corridor[head[a]]));
solve :: bool_search(corridor, input_order, indomain_min) minimize sum(corridor);
