* Grain sells for more than it costs, and the market's size was left out.
NAME          TRADER
ROWS
 N  LOSS
 E  GRAIN
 L  FIELD
COLUMNS
    GROW      LOSS                 2   GRAIN                1
    GROW      FIELD                1
    BUY       LOSS                 4   GRAIN                1
    SELL      LOSS                -5   GRAIN               -1
RHS
    NEEDS     FIELD              100
ENDATA
