% expect: digits[2] <= 5
list of var 0..5: digits = [1, _];
constraint digits[2] > 5;
