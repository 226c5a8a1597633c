% expect: table(
include "table.mzn";
var 1..3: engine;
var 1..3: body;
constraint table([engine, body], [|1, 1|2, 1|2, 3|3, 2|]);
constraint engine != 3;
constraint engine + body < 9;
constraint body = 2;
