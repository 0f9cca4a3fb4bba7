* The basis files beside this one must open in every later release. Never regenerate them.
NAME          FROZEN
ROWS
 N  COST
 L  LIM 1
 G  a_row_with_a_long_name
 E  X
COLUMNS
    X         COST                 1   LIM 1                1
    Y 2       LIM 1                1   X                    1
    größe_in_metern  a_row_with_a_long_name  1
    FREE      X                    1
    TOP       COST                -1
    ZERO      COST                 1
RHS
    RHS       LIM 1                4   X                    2
BOUNDS
 FR BND       FREE
 UP BND       TOP         0.33333333
ENDATA
