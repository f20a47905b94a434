\ polykern factor double = "3"
Minimize
 obj: +1 x +1 y -1 z +1 w
Subject To
 double: +1 x >= 3
 printed: +1 y >= 8
 single: +1 z <= 9
 load: +1 x +1 y <= 20
Bounds
 3 <= x <= 12
 8 <= y <= 17
 0 <= z <= 30
 21 <= w <= 30
 v = 1073741824
Generals
 x y z w v
End
