% Jobs on identical machines, about three to each. Minimise the greatest load.
include "globals.mzn";
include "../specialists/draw.mzn";
int: machines = n div 3;
array[1..n] of int: time = [draw(j, 1, 40, 99) | j in 1..n];
array[1..n] of var 1..machines: machine;
solve minimize max(m in 1..machines)(sum(j in 1..n)(time[j] * (machine[j] = m)));
