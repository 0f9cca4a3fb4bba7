Begin too little integer storage
   Total integer workspace   5
End
