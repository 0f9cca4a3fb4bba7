"""What the solver asks of a model's nonlinear functions, wherever they come from."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Flag, auto
from typing import NamedTuple

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix


class Stop(Exception):  # noqa: N818 - a request, not an error
    """Raised in a user's function to end the run at once, with EXIT 6. Its text is logged."""


class Parts(Flag):
    """Which of the functions an evaluation is for."""

    OBJECTIVE = auto()
    CONSTRAINTS = auto()
    BOTH = OBJECTIVE | CONSTRAINTS


class FunctionValues(NamedTuple):
    """The nonlinear terms at one point, in the model's own sense.

    A value that is NaN or infinite means "undefined here". A derivative that is NaN was not
    supplied, and is to be estimated. An infinite one is a vertical slope, as of sqrt at 0.
    """

    objective: float
    gradient: Reals
    constraints: Reals
    jacobian: Reals  # in the order of `NonlinearFunctions.jacobian_pattern`


class Iterate(NamedTuple):
    """Where a major iteration has arrived: what `s1user` is given."""

    major_iteration: int
    iterations: int  # minor ones, so far
    objective: float  # the whole of it, in the model's own sense
    feasibility: float  # the log's Feasible
    optimality: float  # the log's Optimal
    superbasics: int
    x: Reals  # every column, unscaled; a copy
    duals: Reals  # every row; a copy


class NonlinearFunctions(ABC):
    """f(x[:objective_variables]), and c(x[:jacobian_variables]) for the leading rows.

    Every method, and `monitor`, may raise `Stop` and nothing else of the user's: a fault in a
    user's function arrives as a `Stop` whose text, of several lines, is the traceback.
    """

    objective_variables: int
    jacobian_pattern: SparseMatrix  # nonlinear rows by Jacobian variables
    # Called once in each major iteration. True ends the run with EXIT 12.
    monitor: Callable[[Iterate], bool] | None = None
    automatic_derivatives = False  # they come from the model's expressions, and cannot be wrong
    always_differentiates = False  # the derivatives are valid even when they were not asked for
    has_dear_gradients = False  # they are taken to cost more than the solver's own work
    has_kinks = False  # abs, min, max, if or the like is known to occur
    has_stopped = False  # an evaluation has raised `Stop`, which SNOPT 7's INFO tells apart

    @property
    def constraint_count(self) -> int:
        return self.jacobian_pattern.row_count

    @property
    def jacobian_variables(self) -> int:
        return self.jacobian_pattern.column_count

    @property
    def variable_count(self) -> int:
        """How many leading columns are nonlinear."""
        return max(self.objective_variables, self.jacobian_variables)

    @abstractmethod
    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        """Evaluate at the nonlinear variables x, into new arrays.

        Without `derivatives` the gradient and Jacobian may hold anything. A function that is not
        among the `parts` need not be called, and its values are then any finite ones.
        """

    def hessian_pattern(self) -> SparseMatrix | None:
        """Where the Hessian of the Lagrangian may be nonzero, or None if it is not available.

        It is the lower triangle (row >= column) of a square of `variable_count`, each column
        sorted by row, and never changes. The first call may cost as much as several Hessians.
        """
        return None

    def stated_pattern(self) -> SparseMatrix | None:
        """As `hessian_pattern`, where the author gave the pattern without the Hessian."""
        return None

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        """weight f''(x) + sum of multipliers[i] c_i''(x): a new array in the pattern's order.

        An entry that is NaN or infinite means that there is no Hessian at this point.
        """
        raise NotImplementedError

    def complaint(self) -> str:
        """Why the latest point was undefined, where a function has said so."""
        return ""

    def finish(self, x: Reals, inform: int) -> None:  # noqa: B027 - most have nothing to do
        """The last call of a solve that evaluated anything, at its final nonlinear variables."""
