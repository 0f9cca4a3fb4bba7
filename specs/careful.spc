Begin a badly conditioned model: slower, and more stable
   Scale option                2
   LU factor tolerance       2.0
   LU update tolerance       2.0
   Factorization frequency    25
   Check frequency            10
End
