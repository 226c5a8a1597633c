% expect: "rest after a night": work[n, d] = Night -> work[n, d + 1] != Early
% expect: for n = Ann, d = 1
enum Nurse = {Ann, Bo, Cy};
enum Shift = {Early, Night, Off};
array [Nurse, 1..3] of var Shift: work;
constraint :: "cover" forall(d in 1..3, s in {Early, Night})(exists(n in Nurse)(work[n, d] = s));
constraint :: "rest after a night" forall(n in Nurse, d in 1..2)(work[n, d] = Night -> work[n, d + 1] != Early);
constraint work[Ann, 1] = Night;
constraint work[Bo, 2] = Off /\ work[Cy, 2] = Night;
