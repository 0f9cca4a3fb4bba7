"""The events of scaling, the crash, the basis factors and the simplex method."""

from typing import NamedTuple

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.events import Event, event


class ScalingPass(NamedTuple):
    smallest: float
    largest: float
    column_ratio: float


@event
class Scaled(Event):
    """The model was scaled: variable j is `scales[j]` times its scaled value."""

    passes: list[ScalingPass]  # the first describes the matrix as given
    scales: Reals  # NaN for a variable that presolve removed


@event
class Crashed(Event):
    """The make-up of a crash basis."""

    slacks: int
    free: int
    preferred: int
    unit: int
    double: int
    triangle: int
    pad: int


@event
class Factorized(Event):
    """The statistics of a factorization B = LU, sent at print levels of 10 and more."""

    number: int
    demand: (
        int  # 0 first; 1 update limit; 2 factors grew; 10 residual too large; 11 ill-conditioned
    )
    iteration: int
    nonlinear: int
    linear: int
    slacks: int
    elements: int
    largest_element: float
    merit: float
    l_length: int
    u_length: int
    compressions: int
    factor_tolerance: float
    largest_l: float
    largest_u: float
    largest_diagonal: float
    smallest_diagonal: float
    u_triangle: int
    l_triangle: int
    bump: int
    dense: int


@event
class SimplexIteration(Event):
    """One line of the simplex log, sent at multiples of the print and summary frequencies."""

    iteration: int
    dual: bool  # a step of the dual simplex method
    feasibility_phase: bool  # the primal method is minimising the infeasibilities
    multiplier: float  # the entering variable's reduced cost
    entering: int  # -1 if none
    leaving: int  # -1 for a bound flip
    step: float
    pivot: float
    infeasibility_count: int
    infeasibility_sum: float
    nonoptimal_count: int
    objective: float  # in the model's own sense
    factor_length: int
    compressions: int
