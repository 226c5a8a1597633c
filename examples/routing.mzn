% Routing: the shortest round from the depot, which is place 1, that reaches each customer within a time window.
include "circuit.mzn";

set of int: Place = 1..9;
array [Place] of int: x = [0, 2, 7, 9, 4, -3, -6, -2, 5];
array [Place] of int: y = [0, 6, 8, 1, -4, -5, 2, 7, 2];
array [Place] of int: opens = [0, 0, 20, 0, 0, 40, 0, 0, 30];
array [Place] of int: closes = [0, 15, 60, 90, 90, 90, 90, 20, 50];

function int: distance(Place: a, Place: b) = abs(x[a] - x[b]) + abs(y[a] - y[b]);

array [Place] of var Place: next;
array [Place] of var 0..max(closes): arrival;

constraint circuit(next);
constraint :: "time windows" forall(p in Place)(arrival[p] in opens[p]..closes[p]);
constraint :: "travel" forall(a, b in Place where b != 1)(next[a] = b -> arrival[b] >= arrival[a] + distance(a, b));

var int: length = sum(a in Place)([distance(a, b) | b in Place][next[a]]);
solve minimize length;

output ["length \(length): \(sort_by(Place, fix(arrival)))\n"];
