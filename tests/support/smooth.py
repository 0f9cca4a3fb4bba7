"""Small nonlinear models from formulas. Their derivatives come from complex steps."""

import numpy as np

from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions
from pysnopt_cli.model.problem import Problem, StartingPoint
from pysnopt_cli.model.sparse import SparseMatrix

INF = np.inf


def sparse(dense):
    dense = np.asarray(dense, float)
    rows, columns = np.nonzero(dense)
    return SparseMatrix.from_entries(dense.shape, rows, columns, dense[rows, columns])


class Formulas(NonlinearFunctions):
    """Keeps every point that it is called at. `spoil` may alter what a call returns."""

    def __init__(self, objective, rows, size, pattern=None, second=False, spoil=None, lazy=False):
        self.always_differentiates = not lazy
        self.formulas = [*rows, objective or (lambda x: 0.0)]
        self.objective_variables = size if objective else 0
        if pattern is None:
            pattern = np.ones((len(rows), size if rows else 0))
        self.jacobian_pattern = sparse(pattern)
        self.second = second
        self.spoil = spoil or (lambda values, x: values)
        self.points = []
        self.differentiated = []
        self.finished = []

    def values(self, x):
        with np.errstate(all="ignore"):
            return np.array([formula(x) for formula in self.formulas])

    def slopes(self, x):
        steps = 1e-40j * np.eye(len(x))
        return np.array([self.values(x + step).imag * 1e40 for step in steps]).T

    def evaluate(self, x, derivatives, parts=None):
        x = x[: self.variable_count].copy()
        self.points.append(x)
        self.differentiated += [x] * derivatives
        values, pattern = self.values(x).astype(float), self.jacobian_pattern
        slopes = (
            self.slopes(x)
            if derivatives or self.always_differentiates
            else np.full((len(values), len(x)), 777.0)
        )
        gradient = slopes[-1, : self.objective_variables].copy()
        jacobian = slopes[pattern.index, pattern.entry_columns()]
        return self.spoil(FunctionValues(values[-1], gradient, values[:-1], jacobian), x)

    def hessian_pattern(self):
        return sparse(np.tri(self.variable_count)) if self.second else None

    def hessian(self, x, weight, multipliers):
        x, weights = x[: self.variable_count], np.append(multipliers, weight)
        steps = 1e-6 * np.eye(len(x))
        dense = np.array(
            [weights @ (self.slopes(x + h) - self.slopes(x - h)) / 2e-6 for h in steps]
        )
        pattern = self.hessian_pattern()
        return dense[pattern.index, pattern.entry_columns()]

    def finish(self, x, inform):
        self.finished.append(inform)


def without_derivatives(values, x):
    return values._replace(gradient=values.gradient * np.nan, jacobian=values.jacobian * np.nan)


def model(objective, start, rows=(), linear=(), bounds=None, cost=None, fields=None, **how):
    """`rows` are (lower, formula, upper), and `linear` are (lower, coefficients, upper).

    `size` says how many columns the formulas see, if not all. `fields` go to the Problem.
    """
    n, every_row = len(start), [*rows, *linear]
    lower, upper = np.broadcast_to(np.array(bounds or (-INF, INF), float), (n, 2)).T
    matrix = np.array([np.zeros(n)] * len(rows) + [row[1] for row in linear]).reshape(-1, n)
    functions = Formulas(objective, [row[1] for row in rows], how.pop("size", n), **how)
    return Problem(
        name="SMOOTH",
        matrix=sparse(matrix),
        lower=np.append(lower, [row[0] for row in every_row]),
        upper=np.append(upper, [row[2] for row in every_row]),
        cost=np.array(cost or [0] * n, float),
        column_names=[f"X{j + 1}" for j in range(n)],
        row_names=[f"R{i + 1}" for i in range(len(every_row))],
        functions=functions,
        start=StartingPoint(np.array(start, float), np.zeros(n, np.int8)),
        **(fields or {}),
    )


def rosenbrock(start=(-1.2, 1), **how):
    return model(lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, start, **how)


HS71_OPTIMUM = 17.0140172892


def hs71(start=(1, 5, 5, 1), product=25, sign=1, **how):
    """Problem 71 of Hock and Schittkowski (1981)."""
    return model(
        lambda x: sign * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]),
        start,
        rows=[(product, np.prod, INF), (40, lambda x: x @ x, 40)],
        bounds=(1, 5),
        fields={"maximize": sign < 0},
        **how,
    )
