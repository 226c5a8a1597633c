% A square grid, and reproducible numbers for its nodes and edges.
int: side;
int: seed;
int: N = side * side;
array [int] of int: near = [n | n in 1..N where n mod side != 0] ++ [n | n in 1..N - side];
array [int] of int: far = [n + 1 | n in 1..N where n mod side != 0] ++ [n + side | n in 1..N - side];
int: E = length(near);

% The same edges in both directions.
array [int] of int: tail = near ++ far;
array [int] of int: head = far ++ near;

% A number in 1..most for each item of each stream.
function int: draw(int: stream, int: item, int: most) =
  let { int: mixed = (item * 7919 + stream * 104729 + seed * 1299709) mod 1000003 } in
  1 + ((mixed * mixed) mod 1000003 * mixed) mod 1000003 mod most;
