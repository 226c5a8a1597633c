% Rostering, with ranked goals: first grant the most wishes, then share the nights evenly.
include "experimental.mzn";
include "global_cardinality.mzn";

enum Nurse = {Ann, Bo, Cy, Di};
enum Day = {Mon, Tue, Wed, Thu, Fri, Sat, Sun};
enum Shift = {Early, Night, Off};

array [Nurse] of set of Day: wishes_off = [{Sat, Sun}, {Mon, Sat}, {Sat}, {Wed, Thu}];
array [Nurse, Day] of var Shift: work;

constraint :: "cover" forall(d in Day)(global_cardinality(work[.., d], [Early, Night], [1, 1]));
constraint :: "rest after a night"
  forall(n in Nurse, d in Day where d < Sun)(work[n, d] = Night -> work[n, enum_next(Day, d)] != Early);
constraint :: "four shifts at most" forall(n in Nurse)(count(d in Day)(work[n, d] != Off) <= 4);

var int: granted = count(n in Nurse, d in wishes_off[n])(work[n, d] = Off);
var int: most_nights = max(n in Nurse)(count(d in Day)(work[n, d] = Night));
solve :: goal_hierarchy([max_goal(granted), min_goal(most_nights)]) satisfy;

output ["\(granted) wishes granted, at most \(most_nights) nights each\n"] ++
  ["\(n): \(work[n, ..])\n" | n in Nurse];
