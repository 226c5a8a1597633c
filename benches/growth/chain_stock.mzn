% A stock with weighted flows in and out.
int: n;
array[1..n] of var 0..10 * n: stock;
array[1..n] of var 0..5: made;
array[1..n] of var 0..2: sold;
constraint forall(i in 1..n - 1)(stock[i + 1] = stock[i] + 2 * made[i] - sold[i] + 1);
