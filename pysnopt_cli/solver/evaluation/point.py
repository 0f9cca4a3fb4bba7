"""A nonlinear model at one point."""

from typing import NamedTuple

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues


class Point(NamedTuple):
    """Unscaled, and as a minimisation. Every number is finite, and no array is changed later."""

    x: Reals  # n
    objective: float  # the whole of it, times `Evaluator.weight`
    activity: Reals  # m: Ax + c(x)
    gradient: Reals  # n: of `objective`
    jacobian: Reals  # A + J(x), on `Evaluator.pattern`
    values: FunctionValues  # the functions' own part, with any estimates filled in
    has_derivatives: bool  # if not, `gradient` and `jacobian` are empty
    supplied: FunctionValues | None  # what the functions gave when asked for derivatives

    @property
    def is_estimated(self) -> bool:
        """Whether some derivative comes from differences."""
        return self.has_derivatives and self.values is not self.supplied
