"""What is found out about a model after its solve. Variables are numbered columns first."""

from dataclasses import dataclass
from typing import NamedTuple

from pysnopt_cli.model.arrays import Indices, Mask, Reals


class Conflict(NamedTuple):
    """Rows and columns whose bounds cannot all hold, even with all other bounds gone."""

    members: Indices
    at_upper: Mask  # per member: the upper bound is the one in conflict, and not the lower
    irreducible: bool  # no member can be spared; false if the search was cut short


class Violation(NamedTuple):
    """A bound, and the value beyond it to which it would have to move."""

    variable: int
    is_upper: bool
    bound: float
    value: float

    @property
    def size(self) -> float:
        return abs(self.value - self.bound)


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """Why a model is infeasible. A part that does not apply, or was not found, is empty."""

    conflict: Conflict | None = None
    repair: tuple[Violation, ...] = ()  # the least sum of moves that makes the linear part feasible
    nonlinear_rows: tuple[Violation, ...] = ()  # those still violated, the worst first


class Sensitivity(NamedTuple):
    """How far one cost, or one bound, can move before the optimal basis changes."""

    cost_from: Reals  # per column
    cost_to: Reals
    bound: Reals  # per variable: the bound that it is on or is nearest to; NaN if it has none
    bound_from: Reals
    bound_to: Reals
