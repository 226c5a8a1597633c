% In the counts, n is on the left of the comparison.
predicate pawl_count_eq(array [int] of var int: xs, var int: value, var int: n);
predicate pawl_count_eq_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate pawl_count_eq_imp(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate pawl_count_neq(array [int] of var int: xs, var int: value, var int: n);
predicate pawl_count_neq_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate pawl_count_neq_imp(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate pawl_count_leq(array [int] of var int: xs, var int: value, var int: n);
predicate pawl_count_leq_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate pawl_count_leq_imp(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate pawl_count_geq(array [int] of var int: xs, var int: value, var int: n);
predicate pawl_count_geq_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate pawl_count_geq_imp(array [int] of var int: xs, var int: value, var int: n, var bool: b);

predicate pawl_member(array [int] of var int: xs, var int: value);
predicate pawl_member_reif(array [int] of var int: xs, var int: value, var bool: b);
predicate pawl_member_imp(array [int] of var int: xs, var int: value, var bool: b);

predicate pawl_among(var int: n, array [int] of var int: xs, set of int: values);
predicate pawl_among_reif(var int: n, array [int] of var int: xs, set of int: values, var bool: b);
predicate pawl_among_imp(var int: n, array [int] of var int: xs, set of int: values, var bool: b);

predicate pawl_nvalue(var int: n, array [int] of var int: xs);
predicate pawl_nvalue_reif(var int: n, array [int] of var int: xs, var bool: b);
predicate pawl_nvalue_imp(var int: n, array [int] of var int: xs, var bool: b);

test pawl_has_repeats(array [int] of int: values) = card(array2set(values)) < length(values);

predicate pawl_global_cardinality(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of var int: counts
);
predicate pawl_global_cardinality_low_up(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of int: lower_bound,
  array [int] of int: upper_bound
);

predicate pawl_bin_packing_load(
  array [int] of var int: load,
  array [int] of var int: bin,
  array [int] of int: weight,
  int: first_bin
);
predicate pawl_bin_packing_capa(
  array [int] of int: capacity,
  array [int] of var int: bin,
  array [int] of int: weight,
  int: first_bin
);
