\ Right: optimal, 1000000.
\ SCIP 10.1 runs its MILP presolver in exact mode too; 'set presolving milp maxrounds 0' turns it off.
\ polykern bound x_bound = "x"
Minimize
 obj: +1 b
Subject To
 c1: -0.95844284775344313 a -0.00018327748420068598 b +3.8672705379506382 c
   <= 2908649.27980025485045751402
 c2: +2.7214616484781135 c +0.83287512321638456 x >= 2721463.3699397619781135
 x_bound: +7 x <= 22
Bounds
 1000000 <= a <= 1000001
 1000000 <= b <= 1000001
 1000000 <= c <= 1000002
 -1000000000 <= x <= 4
Generals
 a b c
End
