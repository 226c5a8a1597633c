% Set and float variables are native.
% No builtin has an _imp form here: MiniZinc 2.10 would also use it for Booleans of a let's array that count negatively.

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
