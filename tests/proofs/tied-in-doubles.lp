\ Right: optimal, 249999999999999991/2.
\ SCIP writes out a point that ties with its best one in doubles. Its log has the exact primal bound.
Maximize
 obj: 9999999999999999 x + 9999999999999999 y + 20000000000000002 n
Subject To
 row: 2 x + 4 n = 11
Bounds
 n <= 2
 1 <= x <= 6
 6 <= y <= 7
Generals
 n
End
