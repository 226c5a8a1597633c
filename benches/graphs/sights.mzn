% The shortest walk between opposite corners that passes some sights and no place twice.
include "globals.mzn";
include "grid.mzn";

array [1..N] of var bool: passed;
array [1..E] of var bool: used;
var 0..100 * N: distance;
constraint bounded_path(N, E, near, far, [draw(1, e, 100) | e in 1..E], 1, N, passed, used, distance);
constraint forall (sight in 1..side) (passed[draw(2, sight, N)]);
solve :: bool_search(used, input_order, indomain_min) minimize distance;
