% The fewest relays through which one-way links carry a signal to every receiver.
include "globals.mzn";
include "grid.mzn";

array [1..N] of var bool: relay;
array [1..2 * E] of var bool: link = [draw(1, a, 8) > 1 /\ relay[tail[a]] /\ relay[head[a]] | a in 1..2 * E];
constraint dreachable(N, 2 * E, tail, head, N div 2, relay, link);
constraint forall (n in 1..N where draw(2, n, 6) = 1) (relay[n]);
solve :: bool_search(relay, input_order, indomain_min) minimize sum(relay);
