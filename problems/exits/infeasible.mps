* Two mills can make 70 tonnes, and three bakers have ordered 80.
NAME          MILLS
ROWS
 N  COST
 L  NORTH
 L  SOUTH
 G  BAKER1
 G  BAKER2
 G  BAKER3
COLUMNS
    N1        COST                 4   NORTH                1
    N1        BAKER1               1
    N2        COST                 6   NORTH                1
    N2        BAKER2               1
    N3        COST                 9   NORTH                1
    N3        BAKER3               1
    S1        COST                 7   SOUTH                1
    S1        BAKER1               1
    S2        COST                 3   SOUTH                1
    S2        BAKER2               1
    S3        COST                 5   SOUTH                1
    S3        BAKER3               1
RHS
    NEEDS     NORTH               30   SOUTH               40
    NEEDS     BAKER1              25   BAKER2              35
    NEEDS     BAKER3              20
ENDATA
