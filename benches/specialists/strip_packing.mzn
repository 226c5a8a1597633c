% Rectangles in a strip of width 100. Minimise its height.
include "globals.mzn";
include "draw.mzn";
array[1..n] of int: width = [draw(r, 1, 3, 40) | r in 1..n];
array[1..n] of int: height = [draw(r, 2, 3, 40) | r in 1..n];
array[1..n] of var 0..100: x;
array[1..n] of var 0..sum(height): y;
constraint forall(r in 1..n)(x[r] + width[r] <= 100);
constraint diffn(x, y, width, height);
solve minimize max(r in 1..n)(y[r] + height[r]);
