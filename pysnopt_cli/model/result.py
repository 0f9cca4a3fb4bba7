"""What a solve returns. Everything is unscaled, and in the model's own order and sense."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.snapshot import Memory

if TYPE_CHECKING:
    from pysnopt_cli.model.optima import Starts


class Largest(NamedTuple):
    """The largest of some magnitudes, and whose it is (from 0; -1 if all are zero)."""

    size: float = 0.0
    variable: int = -1

    @classmethod
    def of(cls, values: Reals) -> Self:
        if not values.any():
            return cls()
        variable = int(abs(values).argmax())
        return cls(abs(float(values[variable])), variable)


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A point, measured on the original model. Vectors of n + m have the columns first."""

    basis: Basis  # every value is given; a row's is its activity at the columns' values
    objective: float
    nonlinear_objective: float  # the part of `objective` from the quadratic term and functions
    gradient: Reals  # n: of the objective
    reduced_gradient: Reals  # n + m: a row's is its dual
    primal_infeasibility: Largest
    dual_infeasibility: Largest
    infeasibility_count: int
    infeasibility_sum: float
    nonlinear_violation: float = 0.0

    @property
    def duals(self) -> Reals:
        return self.reduced_gradient[len(self.gradient) :]


@dataclass(kw_only=True)
class Counts:
    """The work that a run has done."""

    iterations: int = 0
    degenerate_steps: int = 0
    major_iterations: int = 0
    function_evaluations: int = 0
    gradient_evaluations: int = 0  # the calls that were asked for derivatives, or always give them
    hessian_evaluations: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """How a run ended, and where. From EXIT 30 up there is no solution, and its parts are None."""

    exit: Exit
    message: str
    solution: Solution | None
    counts: Counts
    seconds: float = 0.0
    ray: Reals | None = None  # n: a checked direction in which the objective is unbounded
    notes: tuple[str, ...] = ()  # from the Python interface: the log's remarks, such as a traceback
    # For a checkpoint file. Empty if the point says all, and None if there is nothing new to save.
    memory: Memory | None = None
    starts: "Starts | None" = None  # under `Starts N`, on a model that may have several optima

    @property
    def inform(self) -> int:
        return self.exit.inform

    @property
    def iterations(self) -> int:
        return self.counts.iterations

    @property
    def objective(self) -> float | None:
        return self.solution.objective if self.solution else None

    @property
    def basis(self) -> Basis | None:
        return self.solution.basis if self.solution else None

    @property
    def x(self) -> Reals | None:
        return self.solution.basis.value[: len(self.solution.gradient)] if self.solution else None

    @property
    def duals(self) -> Reals | None:
        return self.solution.duals if self.solution else None

    @property
    def superbasics(self) -> int:
        return int(np.count_nonzero(self.basis.state == State.SUPERBASIC)) if self.basis else 0
