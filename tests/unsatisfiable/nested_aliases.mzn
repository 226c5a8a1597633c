% needs: 2.7
% expect: nested_aliases.mzn:4: die <= 6
% expect: nested_aliases.mzn:4: spare <= 6
type Pips = 1..6;
type Die = var Pips;
Die: die;
var opt Pips: spare;
constraint die + deopt(spare) > 12;
