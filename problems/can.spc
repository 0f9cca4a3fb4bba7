Begin the can
   Nonlinear constraints   1
   Nonlinear variables     2
End
