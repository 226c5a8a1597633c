% The portfolio of the greatest return whose variance stays under a limit.
include "globals.mzn";
include "../specialists/draw.mzn";
array[1..n] of float: gain = [draw(i, 1, 20, 120) / 1000 | i in 1..n];
array[1..n] of float: market = [gain[i] * draw(i, 2, 50, 150) / 100 | i in 1..n];
function float: covariance(int: i, int: j) = market[i] * market[j] + if i = j then draw(i, 3, 10, 60) / 1000 else 0.0 endif;
array[1..n] of var 0.0..1.0: share;
constraint sum(share) = 1.0;
constraint sum(i, j in 1..n)(covariance(i, j) * share[i] * share[j]) <= 0.01;
solve maximize sum(i in 1..n)(gain[i] * share[i]);
