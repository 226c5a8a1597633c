% The annotations and distances of MiniZinc 2.10's file of this name, which 2.6 lacks.

annotation diversity_incremental(int: k, float: gap);
annotation diversity_aggregator(string: how);
annotation diversity_combinator(string: how);

annotation diverse_pairwise(array [int] of var int: xs, string: distance_metric);
annotation diverse_pairwise(array [int] of var float: xs, string: distance_metric);
annotation diverse_pairwise(array [int] of var int: xs, string: distance_metric,
                            int: min_dist, int: max_dist, int: weight);
annotation diverse_pairwise(array [int] of var float: xs, string: distance_metric,
                            float: min_dist, float: max_dist, float: weight);

function ann: diverse_pairwise(array [$U] of var int: xs, string: distance_metric) =
  diverse_pairwise(array1d(xs), distance_metric);
function ann: diverse_pairwise(array [$U] of var int: xs, string: distance_metric,
                               int: min_dist, int: max_dist, int: weight) =
  diverse_pairwise(array1d(xs), distance_metric, min_dist, max_dist, weight);
function ann: diverse_pairwise(array [$U] of var float: xs, string: distance_metric) =
  diverse_pairwise(array1d(xs), distance_metric);
function ann: diverse_pairwise(array [$U] of var float: xs, string: distance_metric,
                               float: min_dist, float: max_dist, float: weight) =
  diverse_pairwise(array1d(xs), distance_metric, min_dist, max_dist, weight);

function array [int] of int: pawl_common_places(array [$U] of any $T: xs, array [$U] of any $V: ys) =
  assert(index_sets_agree(xs, ys), "a distance needs arrays with the same index sets", [i | i in 1..length(xs)]);

function int: hamming_distance(array [$U] of opt $T: xs, array [$U] of opt $T: ys) =
  sum (i in pawl_common_places(xs, ys)) (bool2int(array1d(xs)[i] != array1d(ys)[i]));
function var int: hamming_distance(array [$U] of var opt $T: xs, array [$U] of var opt $T: ys) =
  sum (i in pawl_common_places(xs, ys)) (bool2int(array1d(xs)[i] != array1d(ys)[i]));

function int: manhattan_distance(array [$U] of int: xs, array [$U] of int: ys) =
  sum (i in pawl_common_places(xs, ys)) (abs(array1d(xs)[i] - array1d(ys)[i]));
function var int: manhattan_distance(array [$U] of var int: xs, array [$U] of var int: ys) =
  sum (i in pawl_common_places(xs, ys)) (abs(array1d(xs)[i] - array1d(ys)[i]));
function float: manhattan_distance(array [$U] of float: xs, array [$U] of float: ys) =
  sum (i in pawl_common_places(xs, ys)) (abs(array1d(xs)[i] - array1d(ys)[i]));
function var float: manhattan_distance(array [$U] of var float: xs, array [$U] of var float: ys) =
  sum (i in pawl_common_places(xs, ys)) (abs(array1d(xs)[i] - array1d(ys)[i]));
