% expect: small(size) >= 0
function var int: small(var int: n) :: promise_total = let { var 0..3: copy; constraint copy = n } in copy;
var 0..9: size;
constraint small(size) >= 0;
constraint size > 5;
