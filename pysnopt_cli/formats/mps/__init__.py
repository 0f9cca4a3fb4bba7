"""MPS and QPS files: `sections` scans the text into records, and `build` gives them meaning.

A title above the first section, sequence numbers in columns 73-80 and the case of section names
make no difference. A free name may hold blanks only if tabs part the fields. A `QSECTION` in which
every entry has its mirror is taken as both triangles, with a warning. Of Gurobi's several
objectives, one with a negative weight has its sense reversed. `SC` allows from min(0, the lower
bound) to its value. A lower bound of plus infinity is an error, and so is a right-hand side that no
activity can reach.
"""
