% Chuffed's annotations, besides those that redefinitions.mzn declares.

% The index type is wider than that of MiniZinc 2.10's predicate `assume`, so that a model can include both files.
annotation assume(array [$X] of var bool: b);
