* The coefficient of CHAIRS in WOOD is given twice.
NAME          JOINER
ROWS
 N  LOSS
 L  WOOD
 L  HOURS
COLUMNS
    CHAIRS    LOSS                -3   WOOD                 1
    CHAIRS    HOURS                2   WOOD                 1
    TABLES    LOSS                -5   WOOD                 4
    TABLES    HOURS                1
RHS
    NEEDS     WOOD                40   HOURS               22
ENDATA
