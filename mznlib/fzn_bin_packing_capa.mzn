include "pawl_counting.mzn";

predicate fzn_bin_packing_capa(array [int] of int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  pawl_bin_packing_capa(capacity, bin, weight, if length(capacity) = 0 then 1 else min(index_set(capacity)) endif);
