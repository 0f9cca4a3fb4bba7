"""Complementarity constraints, as a sequence of ordinary models that wrap the given one.

`pairs` states a pair as two gaps of which one must close, and a branch as the bounds that close
one of each. `penalty` finds a promising branch, and `search` makes sure of it.
"""
