Begin two variables and one row, all nonlinear
   Nonlinear constraints   1
   Nonlinear variables     2
End
