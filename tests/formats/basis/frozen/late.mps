NAME          LATE
ROWS
 N  COST
 G  NEED
COLUMNS
    X         COST                -8   NEED                 1
    Y         COST                 1   NEED                 1
RHS
    RHS       NEED                 1
BOUNDS
 LO BND       Z                   -1
QUADOBJ
    X         X                    2
    X         Z                    1
    Z         Z                    2
ENDATA
