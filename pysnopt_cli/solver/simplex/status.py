"""Why a simplex kernel has returned. `workspace.pxi` has the C twins."""

from enum import IntEnum


class Status(IntEnum):
    PAUSED = 0  # at the iteration asked for, or after a factorization; out of work
    OPTIMAL = 1  # for the shifted costs and bounds
    INFEASIBLE = 2
    UNBOUNDED = 3
    RESET = 4  # a cycle of EXPAND is over
