% The value of each item, or any if it is absent: `deopt` is undefined on an item that the compiler knows to be absent.
function array [int] of var int: pawl_deopt(array [int] of var opt int: xs) =
  [if ub(occurs(x)) > 0 then deopt(x) else 0 endif | x in xs];
