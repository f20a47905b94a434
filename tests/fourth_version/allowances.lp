\ The square roots of 2, 8 and 18, so x + 2 y = 3. Optimal: 2, and infeasible as written.
Minimize
 obj: x + y
Subject To
 roots: 1.4142135623730951 x + 2.8284271247461903 y = 4.242640687119285
Bounds
 x <= 9
 y <= 9
Generals
 x y
End
