\ With a tolerance of 1e-9 the optimum is 7. It is 8 if the big M gives way too, as up to version 3.
Maximize
 obj: x + 10 y - z
Subject To
 link: x + 1000000000 y <= 1000000000
 cover: 0.3333333333 z >= 1
Bounds
 x <= 5
 z <= 9
Generals
 x z
Binaries
 y
End
