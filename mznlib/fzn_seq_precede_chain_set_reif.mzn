include "seq_precede_chain.mzn";

predicate fzn_seq_precede_chain_set_reif(array [int] of var set of int: xs, var bool: b) =
  % As at the root, each set after the first needs a maximum, and the first may be empty only if some set can hold a
  % value below 1.
  if length(xs) = 0 then b else
    let {
      set of int: Values = ub_array(xs);
      array [int] of var set of int: sets = array1d(xs);
      array [int] of var int: highest = [max([0] ++ [v * (v in x) | v in Values where v > 0]) | x in sets];
    } in
    b <-> (seq_precede_chain(highest) /\ highest[1] in min(Values)..max(Values) /\
           forall (i in 2..length(sets)) (max(sets[i]) <= highest[i]))
  endif;
