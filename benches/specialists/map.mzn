% Customers 1..n and a depot 0 in the plane, with demands.
include "draw.mzn";
array[0..n] of int: east = array1d(0..n, [500] ++ [draw(i, 1, 0, 1000) | i in 1..n]);
array[0..n] of int: north = array1d(0..n, [500] ++ [draw(i, 2, 0, 1000) | i in 1..n]);
array[0..n, 0..n] of int: distance =
  array2d(0..n, 0..n, [round(sqrt(pow(east[i] - east[j], 2) + pow(north[i] - north[j], 2))) | i, j in 0..n]);
array[1..n] of int: demand = [draw(i, 3, 5, 25) | i in 1..n];
int: capacity = 150;
