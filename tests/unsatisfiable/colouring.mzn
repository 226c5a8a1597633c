% expect: These 6 constraints
array [1..5] of var 1..3: colour;
constraint forall(a, b in 1..5 where a < b /\ (b < 5 \/ a = 1))(colour[a] != colour[b]);
