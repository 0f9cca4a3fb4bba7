Begin too little real storage
   Total real workspace   5
End
