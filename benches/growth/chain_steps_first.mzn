% The steps are chosen before the times.
int: n;
array[1..n] of var 0..10 * n: x;
array[1..n] of var 1..5: d;
constraint forall(i in 1..n - 1)(x[i] + d[i] <= x[i + 1]);
solve :: int_search(reverse(d) ++ x, input_order, indomain_median) satisfy;
