\ A convex quadratic program on continuous variables: the mix of least variance.
\ Right: optimal, 7367/2288.
Minimize
 risk: [ 8 a ^2 + 4 a * b + 18 b ^2 + 2 b * c + 32 c ^2 ] / 2
Subject To
 all: a + b + c = 1
 gain: 5 a + 8 b + 12 c >= 8
End
