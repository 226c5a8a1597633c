predicate pawl_if_then_else_int(array [int] of var bool: c, array [int] of var int: x, var int: y);
predicate pawl_if_then_else_bool(array [int] of var bool: c, array [int] of var bool: x, var bool: y);
