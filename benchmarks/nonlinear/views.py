"""A model as the judge sees it."""

from typing import Protocol

import numpy as np
from scipy.sparse import csr_matrix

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

    def jacobian(self, x: Reals) -> csr_matrix:
        """Of whole rows. An entry that is zero at this point is kept."""
        matrices = [self._problem.matrix]
        if functions := self._problem.functions:
            values = functions.evaluate(np.ascontiguousarray(x), True).jacobian
            matrices.append(functions.jacobian_pattern.with_values(values))
        rows = np.concatenate([matrix.index for matrix in matrices])
        columns = np.concatenate([matrix.entry_columns() for matrix in matrices])
        values = np.concatenate([matrix.value for matrix in matrices])
        return csr_matrix((values, (rows, columns)), self._problem.matrix.shape)
