Begin economic growth
   Maximize
   Nonlinear constraints             8   * GOODS
   Nonlinear Jacobian variables      8   * K
   Nonlinear objective variables    16   * K and C: the lists both start at the first column
   Jacobian                     Sparse
End
