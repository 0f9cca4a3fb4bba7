* Rosenbrock's valley (The Computer Journal 3, 1960): no rows, and all of the objective in funobj.
* The minimum is 0, at (1, 1).
*   pysnopt rosenbrock.mps rosenbrock.spc --functions rosenbrock.py
NAME          VALLEY
ROWS
 N  NONE
COLUMNS
    X
    Y
BOUNDS
 FR RANGE     X
 FR RANGE     Y
 FX INITIAL   X                 -1.2
 FX INITIAL   Y                    1
ENDATA
