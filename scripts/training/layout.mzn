% A quadratic assignment, and a tour with arrival times: elements, permutations and long sums.
include "globals.mzn";
function int: noise(int: a, int: b, int: most) = (a * a * 7919 + b * b * b * 131 + a * b * 104729) mod 10007 mod most + 1;
int: n = 18;
array[1..n, 1..n] of int: distance = array2d(1..n, 1..n, [noise(a, b, 30) | a, b in 1..n]);
array[1..n] of var 1..n: place;
array[1..n] of var 1..n: next;
array[1..n] of var 0..30 * n: arrival;
constraint all_different(place) :: domain /\ inverse(place, [let { var 1..n: item } in item | _ in 1..n]) /\ circuit(next);
constraint forall(a in 1..n)(next[a] != 1 -> arrival[next[a]] >= arrival[a] + distance[a, next[a]]);
constraint forall(a in 1..n)(abs(place[a] - place[next[a]]) > 1);
solve :: int_search(place ++ next, first_fail, indomain_min)
  minimize sum(arrival) div 8 + sum(a, b in 1..n where noise(a, b, 9) = 1)(distance[place[a], place[b]]);
