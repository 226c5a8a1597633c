% expect: var set of 1..5: red
var set of 1..5: red;
var set of 1..5: blue;
constraint card(red) = 3 /\ card(blue) = 3;
constraint 1 in red;
constraint red intersect blue = {};
