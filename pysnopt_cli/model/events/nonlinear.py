"""The events of the SQP method, and of the gate through which functions are evaluated."""

from typing import NamedTuple

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.events import Event, event
from pysnopt_cli.model.sparse import SparseMatrix


@event
class MajorIteration(Event):
    """One line of the major log, and the vectors that `Major print level` may ask for."""

    major: int
    iterations: int  # minor ones, so far
    minors: int  # of this subproblem
    step: float  # that led here
    evaluations: int  # not counting differences
    feasibility: float
    optimality: float
    merit: float  # in the model's own sense, as are `objective` and `duals`
    objective: float
    factor_length: int
    swaps: int
    superbasics: int
    condition: float  # of the reduced Hessian
    penalty: float
    flags: str
    x: Reals  # the nonlinear variables
    duals: Reals  # of the nonlinear rows
    constraints: Reals  # their nonlinear parts
    jacobian: SparseMatrix


@event
class DerivativesSupplied(Event):
    """How many first derivatives the functions gave at the first point."""

    supplied: int
    total: int


class CheckedDerivative(NamedTuple):
    row: int | None  # None is the objective
    column: int | None  # None is a direction that moves all the columns
    x: float
    step: float
    supplied: float
    estimate: float
    error: float  # |supplied - estimate| / (1 + |estimate|)
    bad: bool


@event
class DerivativesChecked(Event):
    """Supplied derivatives beside their difference estimates."""

    entries: list[CheckedDerivative]


@event
class NonlinearTotals(Event):
    """What only the method knows of the final block. Each part is shown if it is given."""

    penalty: float | None = None
    forward_calls: int = 0
    central_calls: int = 0
    hessian_evaluations: int = 0
    gradient_evaluations: int = 0
