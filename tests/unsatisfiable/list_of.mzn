% expect: digits[2] <= 5
var 0..9: first;
var 0..9: second;
list of var 0..5: digits = [first, second];
constraint second > 5;
