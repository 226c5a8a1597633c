% Links that come in no order.
int: n;
array[1..n] of var 0..10 * n: x;
constraint forall(k in 0..n - 2)(let { int: i = k * 7919 mod (n - 1) + 1 } in x[i] < x[i + 1]);
