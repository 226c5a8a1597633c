% expect: start[1] >= 0
% expect: for j = 3
array [1..4] of int: length = [3, 4, 5, 1];
array [1..4] of int: due = [20, 20, 11, 20];
array [1..4] of var 0..30: start;
constraint forall(j in 1..3)(start[j] + length[j] <= start[j + 1]);
constraint forall(j in 1..4)(start[j] + length[j] <= due[j]);
solve minimize start[4];
