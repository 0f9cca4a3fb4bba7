NAME          MARKED
ROWS
 N  COST
 G  NEED
 L  ROOM
COLUMNS
    M1        'MARKER'                 'INTORG'
    VAN       COST                 5   NEED                 2
    VAN       ROOM                 1
    M2        'MARKER'                 'INTEND'
    POST      COST                 4   NEED                 1
    M1        'MARKER'                 'INTORG'
    LORRY     COST                 9   NEED                 5
    LORRY     ROOM                 2
    M3        'MARKER'                 'INTEND'
RHS
    RHS       NEED                20   ROOM                 6
BOUNDS
 UP BND       LORRY                2
ENDATA
