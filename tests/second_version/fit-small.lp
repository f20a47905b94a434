Minimize
 obj: +3 x0 -15 x1 +15 x2 -2 x3 -4 x4 -3 x5 +8 x6 -8 x7 +4 x8 -10 x9 +10 x10 +3 x11
Subject To
 c1: +1 x0 +1 x1 +1 x2 +1 x3 = 1
 c2: +1 x4 +1 x5 +1 x6 +1 x7 = 1
 c3: +1 x8 +1 x9 +1 x10 +1 x11 = 1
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
 0 <= x9 <= 1
 0 <= x10 <= 1
 0 <= x11 <= 1
Binaries
 x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11
End
