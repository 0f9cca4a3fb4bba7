"""What the solver asks of a model's nonlinear functions, wherever they come from."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix


class Stop(Exception):  # noqa: N818 - a request, not an error
    """Raised in a user's function to end the run at once, with EXIT 6."""


class FunctionValues(NamedTuple):
    """The nonlinear terms at one point, in the model's own sense.

    A value that is NaN or infinite means "undefined here". A derivative that is NaN was not
    supplied, and is to be estimated.
    """

    objective: float
    gradient: Reals
    constraints: Reals
    jacobian: Reals  # in the order of `NonlinearFunctions.jacobian_pattern`


class NonlinearFunctions(ABC):
    """f(x[:objective_variables]), and c(x[:jacobian_variables]) for the leading rows."""

    objective_variables: int
    jacobian_pattern: SparseMatrix  # nonlinear rows by Jacobian variables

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
    def evaluate(self, x: Reals, derivatives: bool) -> FunctionValues:
        """Evaluate at the nonlinear variables x, into new arrays.

        Without `derivatives` the gradient and Jacobian may hold anything. Raises `Stop` to end
        the run.
        """
