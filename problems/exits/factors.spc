Begin room to start, but not for the basis factors
   Total real workspace   230
   Presolve                No
End
