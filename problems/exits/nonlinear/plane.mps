* Two free variables and one nonlinear row, for the functions files beside this one.
*   pysnopt plane.mps plane.spc --functions apart.py
NAME          PLANE
ROWS
 L  REGION
 N  NONE
COLUMNS
    X
    Y
RHS
    LIMITS    REGION               1
BOUNDS
 FR RANGE     X
 FR RANGE     Y
 FX INITIAL   X                  0.5
 FX INITIAL   Y                 0.25
ENDATA
