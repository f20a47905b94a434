* polykern factor cover = "3"
* polykern objective constant = "Constant"
NAME          polykern
ROWS
 N  obj1      2 1 0 0
 N  obj2      1 1 0 0
 G  cover
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         obj1      1
    x         obj2      0.5
    x         cover     1
    y         obj1      1
    y         cover     1
    z         obj2      -1
    z         cover     -3
    MARKER    'MARKER'                 'INTEND'
    Constant  obj1      2
RHS
    RHS       cover     3
BOUNDS
 LO BND       x         0
 UP BND       x         9
 LO BND       y         0
 UP BND       y         9
 LO BND       z         0
 UP BND       z         9
 FX BND       Constant  1
ENDATA
