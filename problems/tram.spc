Begin the tram
   Nonlinear constraints            10   * STEP
   Nonlinear Jacobian variables     11   * V
   Nonlinear objective variables    21   * V and U
   Jacobian                     Sparse
End
