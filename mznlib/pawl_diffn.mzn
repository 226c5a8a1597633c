% Positions and sizes are listed box by box. Unless `strict`, a box with a size of zero may lie anywhere.
predicate pawl_diffn(array [int] of var int: position, array [int] of var int: size, int: axes, bool: strict);
