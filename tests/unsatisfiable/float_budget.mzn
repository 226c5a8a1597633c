% expect: food >= 250.0
var 0.0..2000.0: rent;
var 250.0..900.0: food;
var 0.0..900.0: fun;
constraint rent >= 812.5;
constraint fun <= 0.1 * rent;
constraint :: "budget" 1.05 * rent + food + fun <= 1100.0;
solve maximize fun;
