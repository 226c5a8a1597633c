\ sample.mps is the same programme.
Maximize
 profit: 3 chairs - 4 hired - .5 glue + 0 stock + debt - batch - rent + 5 tables + 1.5 night + 10
Subject To
 wood: 2 chairs - 6 hired + 4 tables
   + night <= 13
 demand: chairs + batch >= 6
 chairs + batch =< 1e1
 balance: 2glue - stock = 1
 end: stock + debt <= -1
 -stock - debt < 3
Bounds
 chairs <= 4
 stock free
 -inf <= debt <= -2
 8 >= batch >= 2.5
 rent = 1
 1 <= tables
 tables <= 9
Generals
 chairs tables
Binaries
 hired night
Semi-continuous
 batch
End
