% needs: 2.7
% expect: let { Grade: grade = score } in grade >= pass
type Grade = var 1..6;
var 0..20: score;
var 0..20: pass;
constraint let { Grade: grade = score } in grade >= pass;
constraint pass > 6;
