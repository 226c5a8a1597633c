% Matrices come row by row. Each predicate is also native when reified and half-reified.

predicate pawl_table(array [int] of var int: xs, array [int] of int: cells);
predicate pawl_table_reif(array [int] of var int: xs, array [int] of int: cells, var bool: b);
predicate pawl_table_imp(array [int] of var int: xs, array [int] of int: cells, var bool: b);

predicate pawl_regular(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of int: transitions,
  int: start,
  set of int: accepting
);
predicate pawl_regular_reif(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of int: transitions,
  int: start,
  set of int: accepting,
  var bool: b
);
predicate pawl_regular_imp(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of int: transitions,
  int: start,
  set of int: accepting,
  var bool: b
);

predicate pawl_regular_nfa(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of set of int: transitions,
  int: start,
  set of int: accepting
);
predicate pawl_regular_nfa_reif(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of set of int: transitions,
  int: start,
  set of int: accepting,
  var bool: b
);
predicate pawl_regular_nfa_imp(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of set of int: transitions,
  int: start,
  set of int: accepting,
  var bool: b
);

predicate pawl_cost_regular(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of int: transitions,
  int: start,
  set of int: accepting,
  array [int] of int: cost,
  var int: total_cost
);
predicate pawl_cost_regular_reif(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of int: transitions,
  int: start,
  set of int: accepting,
  array [int] of int: cost,
  var int: total_cost,
  var bool: b
);
predicate pawl_cost_regular_imp(
  array [int] of var int: xs,
  int: states,
  int: first_symbol,
  array [int] of int: transitions,
  int: start,
  set of int: accepting,
  array [int] of int: cost,
  var int: total_cost,
  var bool: b
);

predicate pawl_mdd(
  array [int] of var int: xs,
  array [int] of int: level,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to
);
predicate pawl_mdd_reif(
  array [int] of var int: xs,
  array [int] of int: level,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  var bool: b
);
predicate pawl_mdd_imp(
  array [int] of var int: xs,
  array [int] of int: level,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  var bool: b
);

predicate pawl_cost_mdd(
  array [int] of var int: xs,
  array [int] of int: level,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  array [int] of int: cost,
  var int: total_cost
);
predicate pawl_cost_mdd_reif(
  array [int] of var int: xs,
  array [int] of int: level,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  array [int] of int: cost,
  var int: total_cost,
  var bool: b
);
predicate pawl_cost_mdd_imp(
  array [int] of var int: xs,
  array [int] of int: level,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  array [int] of int: cost,
  var int: total_cost,
  var bool: b
);
