% Has no solution. `fzn-pawl explain examples/deadlines.mzn` says why.
enum Job = {Dig, Pour, Build, Paint};
array [Job] of int: days = [3, 4, 5, 2];
array [Job] of int: due = [10, 10, 11, 20];
array [Job] of var 0..30: start;

constraint :: "in order" forall(a, b in Job where b = a + 1)(start[a] + days[a] <= start[b]);
constraint :: "on time" forall(j in Job)(start[j] + days[j] <= due[j]);

output ["start days \(start)\n"];
