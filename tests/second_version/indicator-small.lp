\ polykern objective absent = "yes"
Minimize
 obj: 0 s
Subject To
 c1: s = 1 -> +1 x +1 y <= 10
Bounds
 0 <= s <= 1
 0 <= x <= 9
 0 <= y <= 9
Generals
 x y
Binaries
 s
End
