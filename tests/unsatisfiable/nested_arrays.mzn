% needs: 2.10
% expect: rows[1][2] <= 3
array [1..2] of array [1..2] of var 0..3: rows;
constraint rows[1][2] > 3;
