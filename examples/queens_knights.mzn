% Queens-Knights: n queens that do not attack each other,
% and a ring of knights in which each is one move from the next. No two pieces share a square.
% A move changes the colour of the square, so an odd ring has no solution. Search has to find that out.
%
%   minizinc --solver pawl -s --restart luby --nogoods light --shorten approx -D n=25 examples/queens_knights.mzn
include "table.mzn";

int: n;
int: ring = 5;

set of int: Line = 0..n - 1;
set of int: Square = 0..n * n - 1;
function int: square(int: row, int: column) = row * n + column;

% The column of each row's queen, and the square of each knight.
array[Line] of var Line: queen;
array[1..ring] of var Square: knight;

array[1..8] of int: rise = [-2, -2, -1, -1, 1, 1, 2, 2];
array[1..8] of int: run = [-1, 1, -2, 2, -2, 2, -1, 1];
array[int] of int: ends = [
  square(row + landed * rise[jump], column + landed * run[jump])
  | row, column in Line, jump in 1..8 where row + rise[jump] in Line /\ column + run[jump] in Line, landed in 0..1
];
array[int, 1..2] of int: jumps = array2d(1..length(ends) div 2, 1..2, ends);

% Binary constraints throughout, as in the benchmark: dom/wdeg weighs each pair on its own.
constraint forall(upper, lower in Line where upper < lower, slope in -1..1)(
  queen[lower] != queen[upper] + slope * (lower - upper)
);
constraint forall(k in 1..ring)(table([knight[k], knight[k mod ring + 1]], jumps));
constraint forall(k, l in 1..ring where l - k in 2..ring - 2)(knight[k] != knight[l]);
constraint forall(row in Line, k in 1..ring)(knight[k] != square(row, 0) + queen[row]);

solve :: int_search([q | q in queen] ++ knight, dom_w_deg, indomain_min) satisfy;
