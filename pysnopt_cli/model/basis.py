"""The state vector that the simplex, QP and SQP methods share, and that basis files hold."""

from dataclasses import dataclass
from enum import IntEnum

from pysnopt_cli.model.arrays import Reals, States


class State(IntEnum):
    """SNOPT's numbering. A nonbasic variable between its bounds is `AT_LOWER`.

    It may be `AT_UPPER` if that is the bound which it is heading for, or was on before it moved.
    """

    AT_LOWER = 0
    AT_UPPER = 1
    SUPERBASIC = 2
    BASIC = 3


@dataclass(frozen=True, eq=False)
class Basis:
    """A state and an unscaled value for each column, then for each row's slack.

    As a start, a NaN value means "not given": a nonbasic variable then sits on the bound that
    its state names, or on its other bound if that is infinite, or at 0 if it is free. A nonbasic
    variable with a value sits there, moved inside its bounds.
    """

    state: States
    value: Reals
