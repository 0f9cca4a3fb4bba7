Begin a linear program, logged briefly
   Print frequency     1000
   Summary frequency   1000
   Solution              No   * Yes lists it in the PRINT file
End
