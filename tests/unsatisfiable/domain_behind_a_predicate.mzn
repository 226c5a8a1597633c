% expect: var set of 1..2: team
var set of 1..2: team;
var int: size = card(team);
predicate is_large() = size > 2;
constraint is_large();
