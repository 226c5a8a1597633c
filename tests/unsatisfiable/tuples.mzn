% needs: 2.7
% expect: point.1 <= 3
% expect: point.3 <= 2.5
type Pair = tuple(var 0..3, var bool);
Pair ++ tuple(var 0.0..2.5): point;
constraint point.1 + point.3 > 5.75;
