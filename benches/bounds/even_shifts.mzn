% Shifts over four weeks, a third of the people a day. Minimise the squares of the totals.
include "globals.mzn";
include "../specialists/draw.mzn";
array[1..n, 1..28] of var bool: works;
constraint forall(d in 1..28)(sum(works[.., d]) = n div 3 + draw(d, 1, 0, 1));
constraint forall(p in 1..n, d in 1..26)(sum(works[p, d..d + 2]) <= 2);
constraint forall(p in 1..n, d in 1..28 where draw(p, d + 1, 1, 6) = 1)(not works[p, d]);
solve minimize sum(p in 1..n)(pow(sum(works[p, ..]), 2));
