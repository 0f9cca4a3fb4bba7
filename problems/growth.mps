* Economic growth over 8 periods, after Ramsey. Capital K yields goods, which are consumed (C)
* or saved (S) to be the next period's capital. The sum of discounted log C is maximised.
* The entries of K in the GOODS rows mark the Jacobian's pattern: their values are not used.
* The maximum is 4.7331125.
*   pysnopt growth.mps growth.spc --functions growth.py
NAME          GROWTH
ROWS
 G  GOODS1
 G  GOODS2
 G  GOODS3
 G  GOODS4
 G  GOODS5
 G  GOODS6
 G  GOODS7
 G  GOODS8
 E  CARRY1
 E  CARRY2
 E  CARRY3
 E  CARRY4
 E  CARRY5
 E  CARRY6
 E  CARRY7
 N  UTILITY
COLUMNS
    K1        GOODS1               1
    K2        GOODS2               1   CARRY1               1
    K3        GOODS3               1   CARRY2               1
    K4        GOODS4               1   CARRY3               1
    K5        GOODS5               1   CARRY4               1
    K6        GOODS6               1   CARRY5               1
    K7        GOODS7               1   CARRY6               1
    K8        GOODS8               1   CARRY7               1
    C1        GOODS1              -1
    C2        GOODS2              -1
    C3        GOODS3              -1
    C4        GOODS4              -1
    C5        GOODS5              -1
    C6        GOODS6              -1
    C7        GOODS7              -1
    C8        GOODS8              -1
    S1        GOODS1              -1   CARRY1              -1
    S2        GOODS2              -1   CARRY2              -1
    S3        GOODS3              -1   CARRY3              -1
    S4        GOODS4              -1   CARRY4              -1
    S5        GOODS5              -1   CARRY5              -1
    S6        GOODS6              -1   CARRY6              -1
    S7        GOODS7              -1   CARRY7              -1
BOUNDS
 FX RANGE     K1                 0.5
 LO RANGE     K2               0.001
 LO RANGE     K3               0.001
 LO RANGE     K4               0.001
 LO RANGE     K5               0.001
 LO RANGE     K6               0.001
 LO RANGE     K7               0.001
 LO RANGE     K8               0.001
 LO RANGE     C1               0.001
 LO RANGE     C2               0.001
 LO RANGE     C3               0.001
 LO RANGE     C4               0.001
 LO RANGE     C5               0.001
 LO RANGE     C6               0.001
 LO RANGE     C7               0.001
 LO RANGE     C8               0.001
 FX INITIAL   K2                   1
 FX INITIAL   K3                   1
 FX INITIAL   K4                   1
 FX INITIAL   K5                   1
 FX INITIAL   K6                   1
 FX INITIAL   K7                   1
 FX INITIAL   K8                   1
 FX INITIAL   C1                   1
 FX INITIAL   C2                   1
 FX INITIAL   C3                   1
 FX INITIAL   C4                   1
 FX INITIAL   C5                   1
 FX INITIAL   C6                   1
 FX INITIAL   C7                   1
 FX INITIAL   C8                   1
ENDATA
