% needs: 2.7
% expect: every jobs.length >= 2
% expect: jobs[1].slots[2] >= 1
array [1..4] of record(var 2..5: length, array [1..2] of var 1..3: slots): jobs;
constraint sum(j in 1..4)(jobs[j].length) + jobs[1].slots[2] < 9;
