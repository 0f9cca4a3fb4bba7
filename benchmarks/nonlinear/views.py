"""A model as the judge sees it."""

from typing import Protocol

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem


class View(Protocol):
    lower: Reals  # of the columns, then of the rows
    upper: Reals
    maximize: bool

    def at(self, x: Reals, duals: Reals) -> tuple[float, Reals, Reals]:
        """The objective, the rows' activities, and the columns' reduced gradients."""


class ProblemView:
    """Through pysnopt's own reader and derivatives."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.lower, self.upper, self.maximize = problem.lower, problem.upper, problem.maximize

    def at(self, x: Reals, duals: Reals) -> tuple[float, Reals, Reals]:
        problem = self._problem
        curved = problem.quadratic.times(x) if problem.quadratic else np.zeros(len(x))
        objective = problem.constant + (problem.cost + curved / 2) @ x
        activity = problem.matrix.times(x)
        reduced = problem.cost + curved - problem.matrix.transposed_times(duals)
        if functions := problem.functions:
            found = functions.evaluate(np.ascontiguousarray(x), True)
            jacobian = functions.jacobian_pattern.with_values(found.jacobian)
            objective += found.objective
            activity[: jacobian.row_count] += found.constraints
            reduced[: len(found.gradient)] += found.gradient
            reduced[: jacobian.column_count] -= jacobian.transposed_times(duals)
        return float(objective), activity, reduced
