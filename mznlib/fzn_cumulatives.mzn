include "pawl_cumulative.mzn";

% Machines that only have upper bounds and consumers are cumulative resources with optional tasks.
predicate fzn_cumulatives(array [int] of var int: start, array [int] of var int: duration,
    array [int] of var int: resource, array [int] of var int: machine, array [int] of var int: bound,
    bool: is_upper_bound, int: min_machine) =
  if is_upper_bound /\ forall (v in array1d(resource) ++ array1d(bound)) (has_bounds(v) /\ lb(v) >= 0) then
    forall (m in index_set(bound)) (
      let { array [int] of int: tasks = [i | i in index_set(start) where m in dom(machine[i])] } in
      pawl_cumulative([start[i] | i in tasks], [duration[i] | i in tasks], [resource[i] | i in tasks],
        [machine[i] = m | i in tasks], bound[m]))
  else
    % A machine's load changes only where one of its tasks starts or ends, and is bounded only while it is busy.
    forall (j in index_set(start), at_end in 0..1) (
      let {
        var int: time = start[j] + at_end * duration[j];
        array [int] of var bool: runs = array1d(index_set(start),
          [machine[i] = machine[j] /\ start[i] <= time /\ time < start[i] + duration[i] | i in index_set(start)]);
        var int: load = sum (i in index_set(start)) (bool2int(runs[i]) * resource[i]);
      } in
      exists (runs) -> if is_upper_bound then load <= bound[machine[j]] else load >= bound[machine[j]] endif)
  endif;
