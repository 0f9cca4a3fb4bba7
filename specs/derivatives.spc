Begin a first run of new nonlinear functions
   Verify level               3   * compare every derivative with its estimate
   Major iterations limit    20
End
