Begin too little character storage
   Total character workspace   5
End
