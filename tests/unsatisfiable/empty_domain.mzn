% expect: speed >= 50
% expect: speed <= 30
var 50..30: speed;
var 0..9: gear;
constraint gear > 2;
