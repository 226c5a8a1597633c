% expect: These 2 constraints
% expect: forall(c in 1..3, least = needs[plan])(stock[c] >= least)
array [1..2] of int: needs = [1, 2];
array [1..3] of var 0..5: stock;
var 1..3: plan;
constraint forall(c in 1..3, least = needs[plan])(stock[c] >= least);
constraint stock[1] < 4;
constraint plan > 2;
