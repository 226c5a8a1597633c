% Compiled with a model that `fzn-pawl explain` has rewritten.
include "pawl_counting.mzn";
include "pawl_cumulative.mzn";
include "pawl_disjunctive.mzn";
include "pawl_permutation.mzn";

function var bool: pawl_guard(int: site, string: label) :: promise_total =
  let { var bool: switch; constraint pawl_marker_bool(switch, site, label) } in switch;

% `p in pawl_places(e), v in pawl_at(e, p)` loops as `v in e` does. `p` counts the turns, or is 0 for a set.

function set of int: pawl_places(array [$U] of any $T: xs) = 1..length(xs);
function set of int: pawl_places(var set of $$E: xs) = {0};

function array [int] of any $T: pawl_at(array [$U] of any $T: xs, int: place) = [array1d(xs)[place]];
function set of $$E: pawl_at(set of $$E: xs, int: place) = xs;
function var set of $$E: pawl_at(var set of $$E: xs, int: place) = xs;

function string: pawl_key(int: place, string: shown) = if place > 0 then show(place) else shown endif;

% Under a guard these globals would be decomposed. Each keeps its propagator instead, over arguments that satisfy it
% while the guard is off.

function var int: pawl_or_idle(var bool: b, var int: x, int: idle) :: promise_total =
  if has_bounds(x) then
    let { var min(lb(x), idle)..max(ub(x), idle): y; constraint (b -> y = x) /\ (b \/ y = idle) } in y
  else
    let { var int: y; constraint (b -> y = x) /\ (b \/ y = idle) } in y
  endif;

% While off, the items are the values from `first` on, rotated by `turn` places.
function array [int] of var int: pawl_or_counting(var bool: b, array [int] of var int: xs, int: first, int: turn) =
  let { array [int] of var int: items = array1d(xs) } in
  [pawl_or_idle(b, items[i], first + (i - 1 + turn) mod length(xs)) | i in index_set(items)];

function var int: pawl_not_negative(var bool: b, var int: x) :: promise_total =
  if has_bounds(x) /\ lb(x) >= 0 then x else let { constraint b -> x >= 0 } in max(x, 0) endif;

predicate pawl_distinct_if(var bool: b, array [int] of var int: xs, set of int: except) =
  let { int: first = if length(xs) > 0 /\ forall (x in xs) (has_bounds(x)) then lb_array(xs) else 0 endif } in
  pawl_all_different(pawl_or_counting(b, xs, first, 0), except);

predicate fzn_all_different_int_imp(array [int] of var int: xs, var bool: b) = pawl_distinct_if(b, xs, {});

predicate fzn_alldifferent_except_0_imp(array [int] of var int: vs, var bool: b) = pawl_distinct_if(b, vs, {0});

predicate fzn_alldifferent_except_imp(array [int] of var int: xs, set of int: except, var bool: b) =
  pawl_distinct_if(b, xs, except);

predicate fzn_circuit_imp(array [int] of var int: xs, var bool: b) =
  if length(xs) <= 1 then
    b -> length(xs) = 0
  else
    pawl_circuit(pawl_or_counting(b, xs, min(index_set(xs)), 1), min(index_set(xs)))
  endif;

predicate fzn_subcircuit_imp(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then
    true
  else
    pawl_subcircuit(pawl_or_counting(b, xs, min(index_set(xs)), 0), min(index_set(xs)))
  endif;

predicate fzn_inverse_imp(array [int] of var int: f, array [int] of var int: invf, var bool: b) =
  if length(f) = 0 \/ length(f) != length(invf) then
    b -> length(f) = length(invf)
  else
    let { int: f_first = min(index_set(f)); int: invf_first = min(index_set(invf)) } in
    pawl_inverse(pawl_or_counting(b, f, invf_first, 0), f_first, pawl_or_counting(b, invf, f_first, 0), invf_first)
  endif;

predicate fzn_cumulative_imp(array [int] of var int: start, array [int] of var int: duration,
                             array [int] of var int: resource, var int: capacity, var bool: b) =
  if length(start) = 0 then
    true
  else
    pawl_cumulative(array1d(start), [pawl_not_negative(b, d) | d in duration],
      [pawl_not_negative(b, r) | r in resource], [b | s in start], pawl_not_negative(b, capacity))
  endif;

predicate fzn_disjunctive_imp(array [int] of var int: start, array [int] of var int: duration, var bool: b) =
  pawl_disjunctive(array1d(start), [pawl_not_negative(b, d) | d in duration], [b | s in start], false);

predicate fzn_disjunctive_strict_imp(array [int] of var int: start, array [int] of var int: duration, var bool: b) =
  pawl_disjunctive(array1d(start), [pawl_not_negative(b, d) | d in duration], [b | s in start], true);

function array [int] of var int: pawl_tally(array [int] of var int: xs, array [int] of int: cover) :: promise_total =
  let {
    array [index_set(cover)] of var 0..length(xs): tally;
    constraint pawl_global_cardinality(xs, cover, tally);
  } in tally;

predicate fzn_global_cardinality_imp(array [int] of var int: xs, array [int] of int: cover,
                                     array [int] of var int: count, var bool: b) =
  let { array [int] of var int: tally = pawl_tally(xs, cover) } in
  forall (i in index_set(cover)) (b -> tally[i] = count[i]);

predicate fzn_global_cardinality_low_up_imp(array [int] of var int: xs, array [int] of int: cover,
                                            array [int] of int: lower_bound, array [int] of int: upper_bound,
                                            var bool: b) =
  let { array [int] of var int: tally = pawl_tally(xs, cover) } in
  forall (i in index_set(cover)) (b -> tally[i] in lower_bound[i]..upper_bound[i]);
