"""Standing in for SNOPT 7 inside programs that call it as a library.

`pyoptsparse.py` and `c_interface.py` translate their hosts' calls. What they share, the options,
the files and the INFO numbers, is in `session.py`. The hosts load what is in `stand_in/`.
"""
