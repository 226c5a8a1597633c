% expect: let { 1..3: most = 5 } in load <= most
var 0..9: load;
constraint load > 0;
constraint let { 1..3: most = 5 } in load <= most;
