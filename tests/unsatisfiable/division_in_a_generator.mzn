% expect: sum(share in [12 div crew])(share) <= 20
var 0..4: crew;
constraint sum(share in [12 div crew])(share) <= 20;
constraint crew < 1;
