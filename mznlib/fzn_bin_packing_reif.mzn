predicate fzn_bin_packing_reif(int: capacity, array [int] of var int: bin, array [int] of int: weight, var bool: b) =
  let {
    % Without bounds, each item stands for its own bin.
    bool: is_bounded = length(bin) > 0 /\ forall (x in bin) (has_bounds(x));
    array [int] of var int: bins = if is_bounded then [k | k in lb_array(bin)..ub_array(bin)] else array1d(bin) endif;
  } in b <-> forall (k in bins) (sum (i in index_set(bin)) (weight[i] * (bin[i] = k)) <= capacity);
