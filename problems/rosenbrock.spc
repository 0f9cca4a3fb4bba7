Begin Rosenbrock's valley
   Nonlinear objective variables   2
End
