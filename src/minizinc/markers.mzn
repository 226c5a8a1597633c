% Compiled with each model that `explain` or `replan` has rewritten. A marker tells them what its subject became.

predicate pawl_marker_bool(var bool: subject, int: site, string: label);
predicate pawl_marker_int(var int: subject, int: site, string: label);
predicate pawl_marker_float(var float: subject, int: site, string: label);
predicate pawl_marker_set(var set of int: subject, int: site, string: label);

% A new variable of the type in which two sides are compared. The arrays are empty, and only have their types.

function var int: pawl_slack(array [int] of var opt int: left, array [int] of var opt int: right,
                             int: site, string: label) :: promise_total =
  let { var int: slack; constraint slack >= 0 /\ pawl_marker_int(slack, site, label) } in slack;

function var float: pawl_slack(array [int] of var opt float: left, array [int] of var opt float: right,
                               int: site, string: label) :: promise_total =
  let { var float: slack; constraint slack >= 0.0 /\ pawl_marker_float(slack, site, label) } in slack;

% Whether one axis of a slice has this index.

test pawl_selects(int: index, int: chosen) = index = chosen;
test pawl_selects(int: index, set of int: chosen) = index in chosen;
