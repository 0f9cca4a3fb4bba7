"""A model as SNOPT would get it: linear rows as a matrix, and the rest as a user's functions."""

from collections import Counter
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix, tril

import pysnopt_cli
from benchmarks.arrays import to_scipy
from benchmarks.solvers import Answer, Task, pysnopt
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.functions import FunctionValues
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

DENSE_HESSIAN = 50  # variables; up to here an array is quicker to make than a scipy matrix
_NOTHING = FunctionValues(0.0, np.zeros(0), np.zeros(0), np.zeros(0))


def solve_opaque(problem: Problem, task: Task, with_hessian: bool = False) -> Answer:
    """The duals are in the problem's own order. The evaluations are the functions' own count."""
    opaque = Opaque(problem, with_hessian)
    answer = pysnopt.solve(opaque.problem, task)
    duals = None if answer.duals is None else answer.duals[np.argsort(opaque.row_order)]
    return answer._replace(duals=duals, evaluations=max(opaque.calls.values(), default=0))


class Opaque:
    """`funobj` is the whole objective, with its constant, and `funcon` whole nonlinear rows."""

    def __init__(self, model: Problem, with_hessian: bool = False) -> None:
        n, functions = model.column_count, model.functions
        self._model = model
        self._last: tuple[bytes, FunctionValues] | None = None
        self.calls: Counter[str] = Counter()

        curved = functions.jacobian_pattern if functions else _empty(0, 0)
        self._rows = np.unique(curved.index)
        linear_rows = np.setdiff1d(np.arange(model.row_count), self._rows)
        self.row_order = np.concatenate([self._rows, linear_rows])
        matrix = to_scipy(model.matrix).tocsr()
        self._linear_terms = matrix[self._rows]
        self._quadratic = model.quadratic and to_scipy(model.quadratic)

        parts: dict[str, Any] = {}
        if len(self._rows):
            rows = np.searchsorted(self._rows, curved.index)
            self._jacobian = _Sum(self._linear_terms.tocoo(), rows, curved.entry_columns())
            parts |= {
                "funcon": self._funcon,
                "funcon_lower": model.lower[n + self._rows],
                "funcon_upper": model.upper[n + self._rows],
                "jacobian_pattern": self._jacobian.pattern,
            }
        if with_hessian and (second := functions.hessian_pattern() if functions else _empty(n, n)):
            constant = tril(self._quadratic) if model.quadratic else coo_matrix((n, n))
            self._hessian = _Sum(constant, second.index, second.entry_columns())
            parts |= {"funhess": self._funhess, "hessian_pattern": self._hessian.pattern}
        self.problem = pysnopt_cli.make_problem(
            name=model.name,
            x0=np.nan_to_num(model.start.x) if model.start else np.zeros(n),
            funobj=self._funobj,
            maximize=model.maximize,
            lower=model.lower[:n],
            upper=model.upper[:n],
            matrix=matrix[linear_rows],
            row_lower=model.lower[n + linear_rows],
            row_upper=model.upper[n + linear_rows],
            column_names=model.column_names,
            row_names=[model.row_names[i] for i in self.row_order],
            **parts,
        )

    def _funobj(self, x: Reals) -> tuple[float, Reals]:
        self.calls["funobj"] += 1
        model, found = self._model, self._nonlinear_terms(x)
        objective, gradient = found.objective + model.cost @ x, model.cost.copy()
        gradient[: len(found.gradient)] += found.gradient
        if self._quadratic is not None:
            curved = self._quadratic @ x
            objective += curved @ x / 2
            gradient += curved
        return objective + model.constant, gradient

    def _funcon(self, x: Reals) -> tuple[Reals, Reals]:
        self.calls["funcon"] += 1
        found = self._nonlinear_terms(x)
        activity = found.constraints[self._rows] + self._linear_terms @ x
        return activity, self._jacobian.values(1.0, found.jacobian)

    def _funhess(self, x: Reals, weight: float, multipliers: Reals) -> Any:
        curved = np.zeros(0)
        if functions := self._model.functions:
            every = np.zeros(functions.constraint_count)
            every[self._rows] = multipliers
            curved = functions.hessian(x[: functions.variable_count], weight, every)
        values, pattern = self._hessian.values(weight, curved), self._hessian.pattern
        if len(x) > DENSE_HESSIAN:
            return coo_matrix((values, (pattern.row, pattern.col)), pattern.shape)
        dense = np.zeros(pattern.shape)
        dense[pattern.row, pattern.col] = values
        return dense

    def _nonlinear_terms(self, x: Reals) -> FunctionValues:
        """One evaluation serves both functions, so that neither pays for the other's work twice."""
        if not (functions := self._model.functions):
            return _NOTHING
        key = x.tobytes()
        if self._last is None or self._last[0] != key:
            self._last = key, functions.evaluate(x[: functions.variable_count], True)
        return self._last[1]


class _Sum:
    """A constant matrix plus one whose values change, with the entries in column order."""

    def __init__(self, constant: coo_matrix, rows: Indices, columns: Indices) -> None:
        height = constant.shape[0]
        keys = np.concatenate([constant.col, columns]).astype(np.int64) * height
        keys += np.concatenate([constant.row, rows])
        distinct, place = np.unique(keys, return_inverse=True)
        ends = distinct % height, distinct // height
        self.pattern = coo_matrix((np.ones(len(distinct)), ends), constant.shape)
        self._constant = np.bincount(place[: constant.nnz], constant.data, len(distinct))
        self._changing = place[constant.nnz :]

    def values(self, weight: float, changing: Reals) -> Reals:
        """`weight` multiplies the constant matrix."""
        values = float(weight) * self._constant
        values[self._changing] += changing
        return values


def _empty(rows: int, columns: int) -> SparseMatrix:
    return SparseMatrix.from_entries((rows, columns), [], [], [])
