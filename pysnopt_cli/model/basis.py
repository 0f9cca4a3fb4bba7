"""The state vector that the simplex, QP and SQP methods share, and that basis files hold."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from pysnopt_cli.model.arrays import Reals, States

_MANY_OFF_BOUNDS, _SHARE_OFF_BOUNDS = 100, 0.1  # an active-set method soon moves fewer
_COLUMN_ROUNDING, _ROW_ROUNDING = 1e-11, 1e-6  # relative distances that still mean the bound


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


def slack_basis(lower: Reals, upper: Reals, column_count: int) -> States:
    """Every slack basic, and every column on its bound of least size."""
    state = (upper < -lower).astype(np.int8)
    state[column_count:] = State.BASIC
    return state


def resting_places(lower: Reals, upper: Reals, state: States) -> Reals:
    """Where each variable would be as a nonbasic one with no value: see `Basis`."""
    at_upper = state == State.AT_UPPER
    named, other = np.where(at_upper, upper, lower), np.where(at_upper, lower, upper)
    return np.where(np.isfinite(named), named, np.where(np.isfinite(other), other, 0.0))


def is_interior(basis: Basis, lower: Reals, upper: Reals) -> bool:
    """Whether many nonbasic variables are off their bounds, as a stopped interior method's are."""
    movable = (basis.state < State.SUPERBASIC) & (lower < upper)
    movable &= np.isfinite(lower) | np.isfinite(upper)
    rounding = np.full(len(lower), _COLUMN_ROUNDING)
    rounding[len(lower) - np.count_nonzero(basis.state == State.BASIC) :] = _ROW_ROUNDING
    with np.errstate(invalid="ignore"):
        gap = np.minimum(basis.value - lower, upper - basis.value)
    count = np.count_nonzero(movable & (gap > rounding * (1 + np.abs(basis.value))))
    return bool(count >= max(_MANY_OFF_BOUNDS, _SHARE_OFF_BOUNDS * np.count_nonzero(movable)))
