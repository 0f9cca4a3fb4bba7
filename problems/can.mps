* The can that holds a litre with the least metal. Its functions are in Fortran.
* The minimum is 553.58104 square centimetres, with a radius of 5.419 and twice that height.
*   pysnopt can.mps can.spc --functions can.f90
NAME          CAN
ROWS
 G  VOLUME
 N  METAL
COLUMNS
    RADIUS
    HEIGHT
RHS
    LIMITS    VOLUME            1000
BOUNDS
 LO RANGE     RADIUS               1
 LO RANGE     HEIGHT               1
 FX INITIAL   RADIUS               4
 FX INITIAL   HEIGHT              20
ENDATA
