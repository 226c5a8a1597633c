% expect: for i = 3
array [1..4] of int: demand = [3, 5, 12, 4];
var 0..9: truck;
constraint truck > 1;
constraint forall(i in 1..4)(demand[i] <= 10);
