% Durations are not negative. If `strict`, a task that takes no time may not lie inside another.
predicate pawl_disjunctive(array [int] of var int: start, array [int] of var int: duration,
                           array [int] of var bool: present, bool: strict);
