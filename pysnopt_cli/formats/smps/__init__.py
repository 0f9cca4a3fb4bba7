"""SMPS: a core model with its time and stoch files, read as the deterministic equivalent.

The format is that of Birge, Dempster, Gassmann, Gunn, King and Wallace, "A standard input format
for multiperiod stochastic linear programs", 1987.
"""
