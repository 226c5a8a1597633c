include "pawl_counting.mzn";

predicate fzn_bin_packing_load(array [int] of var int: load, array [int] of var int: bin, array [int] of int: weight) =
  pawl_bin_packing_load(load, bin, weight, if length(load) = 0 then 1 else min(index_set(load)) endif);
