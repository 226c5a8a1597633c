% Depots with capacities and fixed charges: the simplex, cuts, and branch and cut.
function int: noise(int: a, int: b, int: most) = (a * a * 7919 + b * b * b * 131 + a * b * 104729) mod 10007 mod most + 1;
set of int: Depot = 1..25;
set of int: Shop = 1..60;
array[Depot] of var 0..1: is_open;
array[Depot, Shop] of var 0..1: serves;
constraint forall(s in Shop)(sum(serves[.., s]) = 1);
constraint forall(d in Depot)(sum(s in Shop)((noise(s, 3, 30) + 5) * serves[d, s]) <= (100 + noise(d, 4, 60)) * is_open[d]);
solve minimize sum(d in Depot)((300 + noise(d, 7, 200)) * is_open[d] + sum(s in Shop)(noise(d, s, 90) * serves[d, s]));
