\ polykern objective absent = "yes"
Minimize
 obj: 0 s
Subject To
 c1: s = 1 -> +10001 x +9999 y <= 105000
Bounds
 0 <= s <= 1
 0 <= x <= 9
 0 <= y <= 9
Generals
 x y
Binaries
 s
End
