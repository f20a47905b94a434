Minimize
 obj: +1 end1
Subject To
 r0: +1 end1 -1 a >= 1.2
 r1: +1 end1 -1 b >= 2.3
 r2: +1 end1 -1 c >= 1.3
 r3: +1 b -1 a +10000000 p <= 9999997.8
 r4: +1 b -1 a +10000000 p >= 0.1
 r5: +1 c -1 b +10000000 q <= 9999999.8
 r6: +1 c -1 b +10000000 q >= 2.5
Bounds
 end1 >= 0
 a >= 0
 b >= 0
 c >= 0
 0 <= p <= 1
 0 <= q <= 1
Binaries
 p q
End
