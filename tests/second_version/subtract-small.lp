Minimize
 obj: +1 x2
Subject To
 c1: +1 x0 +1 x1 = 1
 c2: +1 x2 +1 x3 = 1
 c3: +1 x0 +1 x2 = 1
 c4: +1 x1 +1 x3 = 1
Bounds
 0 <= x0 <= 1
 0 <= x1 <= 1
 0 <= x2 <= 1
 0 <= x3 <= 1
Binaries
 x0 x1 x2 x3
End
