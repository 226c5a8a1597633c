include "pawl_counting.mzn";

predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) = 0 then
    true
  elseif forall (b in bin) (has_bounds(b)) /\ ub_array(bin) - lb_array(bin) <= 4 * length(bin) then
    pawl_bin_packing_capa([capacity | b in lb_array(bin)..ub_array(bin)], bin, weight, lb_array(bin))
  else
    % With far more bins than items, each item stands for its own bin.
    forall (b in bin) (sum (i in index_set(bin)) (weight[i] * (bin[i] = b)) <= capacity)
  endif;
