"""The numbers that the compiled scanner uses. `grading.pxi` has their twins."""

from enum import IntEnum


class Section(IntEnum):
    ROWS = 0
    COLUMNS = 1
    RHS = 2
    RANGES = 3
    BOUNDS = 4
    QUADRATIC = 5
    OTHER = 6  # every line is handed to Python


class Flaw(IntEnum):
    """What is wrong with the best reading of a line: bits, to be summed."""

    EXTRA_TEXT = 1
    BLANK_VALUE = 2
    UNKNOWN_NAME = 4
    LONE_NAME = 8
    BAD_KEY = 16
    BAD_NUMBER = 32
    BAD_SHAPE = 64


class RowType(IntEnum):
    N = 0
    E = 1
    L = 2
    G = 3


class BoundType(IntEnum):
    LO = 0
    UP = 1
    FX = 2
    LI = 3
    UI = 4
    FR = 5  # from here on the value may be left out, and is then NaN
    MI = 6
    PL = 7
    BV = 8
    SC = 9
    SI = 10
