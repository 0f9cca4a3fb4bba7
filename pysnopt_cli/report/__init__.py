"""Events and results as PRINT, SUMMARY and SOLUTION files, JSON and plots."""
