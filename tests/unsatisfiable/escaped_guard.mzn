% expect: drop these 3 constraints, though fewer may do
array [1..2] of var 0..9: x;
var 0..4: crew;
constraint x[1] > 5;
constraint x[1] < 5;
constraint x[2] > 5;
constraint x[2] < 5;
constraint forall(share in [12 div crew])(share > 20);
