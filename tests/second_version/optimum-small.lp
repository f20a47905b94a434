Minimize
 obj: +1 end1
Subject To
 r0: +1 end1 -1 a >= 1.2
 r1: +1 end1 -1 b >= 2.3
 r2: +1 end1 -1 c >= 1.3
 r4: +10 b -10 a >= 1
 r5: -5 b <= -1
Bounds
 2 <= end1 <= 3
 0 <= a <= 1
 0 <= b <= 1
 c = 0
 p = 0
 q = 1
Generals
 p q
End
