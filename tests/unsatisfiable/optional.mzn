% expect: for i = 2
array [1..3] of var opt 1..9: slot;
constraint forall(i in 1..3)(if i > 1 then occurs(slot[i]) else true endif);
constraint count(s in slot)(occurs(s)) <= 1;
