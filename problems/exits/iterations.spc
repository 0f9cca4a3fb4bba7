Begin too few iterations
   Iterations limit   1
End
