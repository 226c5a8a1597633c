% expect: forall([| low > 3, high > 6 | low < 8, high < 9 |])
var 0..9: low;
var 0..9: high;
constraint forall([| low > 3, high > 6 | low < 8, high < 9 |]);
constraint high < 5;
