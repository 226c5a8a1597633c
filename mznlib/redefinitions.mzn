% Set and float variables are native.

% Search annotations of Gecode and Chuffed. A model cannot declare a name without arguments a second time, so the
% names that it may well have for its own data are left to gecode.mzn.
annotation smallest_largest;
annotation largest_smallest;
annotation random_order;
annotation afc_min;
annotation afc_max;
annotation afc_size_min;
annotation afc_size_max;

annotation priority_search(array [int] of var int: x, array [int] of ann: search, ann: select, ann: explore);
annotation relax_and_reconstruct(array [int] of var int: x, int: p, array [int] of int: y);
annotation int_assign(array [int] of var int: x, ann: a);
annotation int_default_search(ann: varsel, ann: valsel);
annotation bool_default_search(ann: varsel, ann: valsel);
annotation set_default_search(ann: varsel, ann: valsel);
annotation float_default_search(ann: varsel, ann: valsel);

% Half reification: where a constraint need only hold if its Boolean is true, nothing is spent on its negation.
% int_eq and its like stay whole: most compare with a constant, and are then literals of their variable at no cost.
predicate int_lin_eq_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_ne_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_le_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate float_eq_imp(var float: x, var float: y, var bool: b);
predicate float_le_imp(var float: x, var float: y, var bool: b);
predicate float_lt_imp(var float: x, var float: y, var bool: b);
predicate float_lin_eq_imp(array [int] of float: as, array [int] of var float: xs, float: y, var bool: b);
predicate float_lin_le_imp(array [int] of float: as, array [int] of var float: xs, float: y, var bool: b);
predicate float_lin_lt_imp(array [int] of float: as, array [int] of var float: xs, float: y, var bool: b);
