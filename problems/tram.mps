* Optimal control: a tram is to cover 400 m in 40 s, from rest to rest, against air drag, with the
* least sum of squared thrusts. V is the speed every 4 s, and U the thrust (m/s^2) in between.
* The entries of V in the STEP rows mark the Jacobian's pattern: their values are not used.
* The minimum is 33.917626.
*   pysnopt tram.mps tram.spc --functions tram.py
NAME          TRAM
ROWS
 E  STEP1
 E  STEP2
 E  STEP3
 E  STEP4
 E  STEP5
 E  STEP6
 E  STEP7
 E  STEP8
 E  STEP9
 E  STEP10
 E  DISTANCE
 N  EFFORT
COLUMNS
    V0        STEP1                1   DISTANCE             2
    V1        STEP1                1   STEP2                1
    V1        DISTANCE             4
    V2        STEP2                1   STEP3                1
    V2        DISTANCE             4
    V3        STEP3                1   STEP4                1
    V3        DISTANCE             4
    V4        STEP4                1   STEP5                1
    V4        DISTANCE             4
    V5        STEP5                1   STEP6                1
    V5        DISTANCE             4
    V6        STEP6                1   STEP7                1
    V6        DISTANCE             4
    V7        STEP7                1   STEP8                1
    V7        DISTANCE             4
    V8        STEP8                1   STEP9                1
    V8        DISTANCE             4
    V9        STEP9                1   STEP10               1
    V9        DISTANCE             4
    V10       STEP10               1   DISTANCE             2
    U1        STEP1               -4
    U2        STEP2               -4
    U3        STEP3               -4
    U4        STEP4               -4
    U5        STEP5               -4
    U6        STEP6               -4
    U7        STEP7               -4
    U8        STEP8               -4
    U9        STEP9               -4
    U10       STEP10              -4
RHS
    LIMITS    DISTANCE           400
BOUNDS
 FX RANGE     V0                   0
 UP RANGE     V1                  14
 UP RANGE     V2                  14
 UP RANGE     V3                  14
 UP RANGE     V4                  14
 UP RANGE     V5                  14
 UP RANGE     V6                  14
 UP RANGE     V7                  14
 UP RANGE     V8                  14
 UP RANGE     V9                  14
 FX RANGE     V10                  0
 LO RANGE     U1                -1.5
 UP RANGE     U1                 1.5
 LO RANGE     U2                -1.5
 UP RANGE     U2                 1.5
 LO RANGE     U3                -1.5
 UP RANGE     U3                 1.5
 LO RANGE     U4                -1.5
 UP RANGE     U4                 1.5
 LO RANGE     U5                -1.5
 UP RANGE     U5                 1.5
 LO RANGE     U6                -1.5
 UP RANGE     U6                 1.5
 LO RANGE     U7                -1.5
 UP RANGE     U7                 1.5
 LO RANGE     U8                -1.5
 UP RANGE     U8                 1.5
 LO RANGE     U9                -1.5
 UP RANGE     U9                 1.5
 LO RANGE     U10               -1.5
 UP RANGE     U10                1.5
ENDATA
