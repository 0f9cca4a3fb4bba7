MILLS     ITN       0    Proceeding    NINF      0      OBJ   0.000000000000E+00
OBJ=COST     RHS=NEEDS    RNG=         BND=LIMITS   M=      6 N=      6 SB=    0
000000333333
       0
