% expect: total <= 5
array [1..3] of var 2..9: part;
var 0..5: total = sum(part);
constraint part[1] < part[2];
