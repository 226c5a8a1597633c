% Rostering, with ranked goals: first grant the most wishes, then hire Di, of an agency, for the fewest shifts.
include "experimental.mzn";
include "global_cardinality.mzn";

enum Nurse = {Ann, Bo, Cy, Di};
enum Day = {Mon, Tue, Wed, Thu, Fri, Sat, Sun};
enum Shift = {Early, Night, Off};

opt int: shifts;
int: most_shifts = shifts default 5;
array [Nurse] of set of Day: wishes_off = [{Wed, Sat, Sun}, {Mon, Sat, Sun}, {Mon, Wed}, {}];
array [Nurse, Day] of var Shift: work;

constraint :: "cover" forall(d in Day)(global_cardinality(work[.., d], [Early, Night], [1, 1]));
constraint :: "rest after a night"
  forall(n in Nurse, d in Day where d < Sun)(work[n, d] = Night -> work[n, enum_next(Day, d)] != Early);
constraint :: "workload" forall(n in Nurse)(count(d in Day)(work[n, d] != Off) <= most_shifts);

var int: granted = count(n in Nurse, d in wishes_off[n])(work[n, d] = Off);
var int: hired = count(d in Day)(work[Di, d] != Off);
solve :: goal_hierarchy([max_goal(granted), min_goal(hired)]) satisfy;

output ["\(granted) wishes granted, \(hired) shifts hired\n"] ++ ["\(n): \(work[n, ..])\n" | n in Nurse];
