\ polykern factor cover = "3"
\ polykern objective constant = "Constant"
Minimize multi-objectives
 obj1: Priority=2 Weight=1 AbsTol=0 RelTol=0
 +1 x +1 y +2 Constant
 obj2: Priority=1 Weight=1 AbsTol=0 RelTol=0
 +0.5 x -1 z
Subject To
 cover: +1 x +1 y -3 z >= 3
Bounds
 0 <= x <= 9
 0 <= y <= 9
 0 <= z <= 9
 Constant = 1
Generals
 x y z
End
