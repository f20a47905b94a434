Minimize
 obj: +2 x0 -2 x2 -2 x3 -2 x4 +2 x5 +1 x6 -2 x7
Subject To
 c1: +1 x0 +1 x1 +1 x2 = 1
 c2: +1 x3 +1 x4 +1 x5 = 1
 c3: +1 x6 +1 x7 +1 x8 = 1
 c4: +1 x0 +1 x3 +1 x6 = 1
 c5: +1 x1 +1 x4 +1 x7 = 1
 c6: +1 x2 +1 x5 +1 x8 = 1
Bounds
 0 <= x0 <= 1
 0 <= x1 <= 1
 0 <= x2 <= 1
 0 <= x3 <= 1
 0 <= x4 <= 1
 0 <= x5 <= 1
 0 <= x6 <= 1
 0 <= x7 <= 1
 0 <= x8 <= 1
Binaries
 x0 x1 x2 x3 x4 x5 x6 x7 x8
End
