Minimize
 obj: +1 x +1 y
Subject To
 roots: +1 x +2 y = 3
Bounds
 1 <= x <= 3
 0 <= y <= 1
Generals
 x
Binaries
 y
End
