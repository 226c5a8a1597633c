% Linear: how much to make of each product, when a line costs money to set up and the machines have limited hours.
enum Product = {Chair, Table, Shelf, Desk};
enum Machine = {Saw, Lathe, Paint};

array [Product] of float: margin = [18.5, 42.0, 15.25, 55.0];
array [Product] of float: setup = [120.0, 400.0, 60.0, 650.0];
array [Product] of int: demand = [80, 30, 100, 25];
array [Machine, Product] of float: hours = [| 0.5, 1.5, 0.75, 2.0 | 1.0, 1.0, 0.0, 1.5 | 0.25, 1.0, 0.5, 1.25 |];
array [Machine] of float: available = [110.0, 90.0, 70.0];

array [Product] of var 0..max(demand): made;
array [Product] of var bool: runs;

constraint :: "only a running line makes anything" forall(p in Product)(made[p] <= demand[p] * runs[p]);
constraint :: "machine hours" forall(m in Machine)(sum(p in Product)(hours[m, p] * made[p]) <= available[m]);

var float: profit = sum(p in Product)(margin[p] * made[p] - setup[p] * runs[p]);
solve maximize profit;

output ["profit \(profit):"] ++ [" \(made[p]) \(p)" | p in Product where fix(made[p]) > 0] ++ ["\n"];
