"""A sparse nonlinear model of any size, with many superbasics."""

import numpy as np

from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix


class _Energy(NonlinearFunctions):
    """sum (x[i+1] - x[i])^2 / 2 + sum exp(x[i])."""

    automatic_derivatives = True

    def __init__(self, size):
        self.objective_variables = size
        self.jacobian_pattern = SparseMatrix.from_entries((0, 0), [], [], [])

    def evaluate(self, x, derivatives, parts=None):
        rise, gradient = np.diff(x), np.exp(x)
        objective = rise @ rise / 2 + gradient.sum()
        gradient[1:] += rise
        gradient[:-1] -= rise
        return FunctionValues(objective, gradient, np.empty(0), np.empty(0))

    def hessian_pattern(self):
        size = self.objective_variables
        entries = np.arange(2 * size - 1)
        return SparseMatrix.from_entries((size, size), (entries + 1) // 2, entries // 2, entries)

    def hessian(self, x, weight, multipliers):
        values = np.full(2 * len(x) - 1, -1.0)
        values[::2] = np.exp(x) + 2
        values[[0, -1]] -= 1
        return weight * values


def membrane(size, floor=-0.5):
    """A string under a wavy load, above a floor, with a given mean height."""
    columns = np.arange(size)
    return Problem(
        name="MEMBRANE",
        matrix=SparseMatrix.from_entries((1, size), 0 * columns, columns, np.ones(size)),
        lower=np.append(np.full(size, floor), 0.0),
        upper=np.append(np.full(size, np.inf), 0.0),
        cost=np.sin(columns / 10),
        column_names=[f"X{j}" for j in columns],
        row_names=["MEAN"],
        functions=_Energy(size),
    )
