predicate fzn_blackbox(array [int] of var int: int_input, array [int] of var float: float_input,
                       array [int] of var int: int_output, array [int] of var float: float_output);
