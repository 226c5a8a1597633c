% expect: coin in {1,2,5,10}
var {1, 2, 5, 10}: coin;
constraint coin > 2;
constraint coin != 7;
constraint coin < 5;
