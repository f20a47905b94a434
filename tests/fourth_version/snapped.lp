\ 1/3 as a double, 1/7 in twelve digits, 0.1 as a float32, and 2^-30. Optimal: 21.
Minimize
 obj: x + y - z + w
Subject To
 double: 0.3333333333333333 x >= 1
 printed: 0.142857142857 y >= 1
 single: 0.10000000149011612 z <= 1
 binary: w - 9.313225746154785e-10 v >= 20
 load: 10001 x + 9999 y <= 205000
Bounds
 x <= 30
 y <= 30
 z <= 30
 w <= 30
 v = 1073741824
Generals
 x y z w v
End
