% expect: : x[i] ≥ i
% expect: for i = 3
% expect: cap <= 6
array [1..3] of var 0..9: x;
var 1..2 ∪ 5..6: cap;
constraint ∀(i ∈ 1..3)(x[i] ≥ i ∧ x[i] ≤ cap - 4);
