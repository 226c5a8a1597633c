% expect: mistyped_domain.mzn:2: age <= 10
var 0..10: age;
var 0..100: height;
constraint height > 5;
constraint age >= 18;
