% Durations and usages are not negative, and neither is the capacity if there are tasks.
predicate pawl_cumulative(array [int] of var int: start, array [int] of var int: duration,
                          array [int] of var int: resource, array [int] of var bool: present, var int: capacity);

% The load peaks at some start, so the size of this does not depend on the horizon.
predicate pawl_cumulative_reif(array [int] of var int: start, array [int] of var int: duration,
                               array [int] of var int: resource, array [int] of var bool: present, var int: capacity,
                               var bool: b) =
  let { set of int: Tasks = {i | i in index_set(start) where ub(resource[i]) > 0 /\ ub(duration[i]) > 0} } in
  b <-> (
    forall (i in index_set(start)) (duration[i] >= 0 /\ resource[i] >= 0 /\ capacity >= 0) /\
    forall (j in Tasks) (
      capacity >= sum (i in Tasks) (
        bool2int(present[i] /\ start[i] <= start[j] /\ start[j] < start[i] + duration[i]) * resource[i])));
