Begin a long run that can be restarted with --old-basis run.bas
   Time limit         28800   * eight hours
   New basis file     run.bas
   Backup basis file  run.bak
   Save frequency      5000
   Print file         run.out
   Summary frequency   5000
End
