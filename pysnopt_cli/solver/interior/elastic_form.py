"""Elastic mode for the interior method (Gould, Orban and Toint 2003):

    minimise  f(x) + weight sum e    with  r(x) + E e = s  and  e >= 0,

where E has a column of 1 for each row with a lower bound, and of -1 for each with an upper one.
This model always has an interior and independent rows, and its multipliers stay below the weight.
"""

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.interior.layout import Layout
from pysnopt_cli.solver.interior.presolve import Presolved
from pysnopt_cli.solver.interior.slack_form import Sample, SlackForm
from pysnopt_cli.solver.linalg.columns import side_by_side
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel

FIRST_WEIGHT = 100.0  # times the steepest slope of the objective, or 1
RISE, MOST_RISES = 30.0, 4
SPARE = 1e-2  # how far inside its bound an elastic variable starts


class ElasticForm(SlackForm):
    """The elastic variables are the last of the layout's columns."""

    def __init__(
        self, model: ScaledModel, presolved: Presolved, first: Point, hessian: SparseMatrix | None
    ) -> None:
        n = model.column_count
        below, above = (
            np.isfinite(it[n:]).nonzero()[0] for it in (presolved.lower, presolved.upper)
        )
        rows, signs = np.append(below, above), np.repeat((1.0, -1.0), (len(below), len(above)))
        start = np.arange(len(rows) + 1, dtype=np.int32)
        self._elastics = SparseMatrix(model.row_count, start, rows.astype(np.int32), signs)
        super().__init__(model, presolved, first, hessian)
        self._own = self.layout.n - len(rows)  # columns that are the model's
        self._slice = slice(self._own, self.layout.n)
        self.is_elastic: Mask = np.zeros(len(self.lower), bool)
        self.is_elastic[self._slice] = True
        self.weight, self.rises = FIRST_WEIGHT * np.abs(first.gradient).max(initial=1.0), 0

    def raise_weight(self) -> float:
        if self.rises == MOST_RISES:
            return 0.0
        before, self.weight, self.rises = self.weight, RISE * self.weight, self.rises + 1
        self.model.control.note(f"Elastic weight increased to {self.weight:11.3E}")
        return float(self.weight - before)

    def lay_out(self, hessian: SparseMatrix | None) -> None:
        n, count = self.model.column_count, self._elastics.column_count
        lower, upper = (
            np.concatenate((bound[:n], np.full(count, own), bound[n:]))
            for bound, own in zip(self._bounds, (0.0, np.inf), strict=True)
        )
        self.hessian_pattern = hessian
        self.layout = Layout(
            side_by_side(self.model.pattern, self._elastics), hessian, lower, upper
        )
        self._kept_bounds = [bound[self.layout.variables] for bound in (lower, upper)]

    def variables(self, point: Point) -> Reals:
        """With the elastic variables at zero."""
        layout, elastics = self.layout, np.zeros(self._elastics.column_count)
        columns = point.x[layout.kept_columns[: self._own]]
        return np.concatenate((columns, elastics, point.activity[layout.kept_rows]))

    def absorb(self, v: Reals, point: Point) -> None:
        """Set the elastic variables so that the rows hold."""
        elastics, excess = self._elastics, np.zeros(self.model.row_count)
        excess[self.layout.kept_rows] = v[self.layout.n :] - point.activity[self.layout.kept_rows]
        v[self._slice] = np.maximum(elastics.value * excess[elastics.index], 0.0) + SPARE

    def sample(self, v: Reals, point: Point) -> Sample:
        activity = point.activity + self._elastics.times(v[self._slice])
        residual = activity[self.layout.kept_rows] - v[self.layout.n :]
        objective = point.objective + self.weight * float(v[self._slice].sum())
        return Sample(v, point, objective, residual, float(np.abs(residual).sum()))

    def gradient(self, point: Point) -> Reals:
        weights = np.full(self._elastics.column_count, self.weight)
        return np.append(point.gradient[self.layout.kept_columns[: self._own]], weights)

    def jacobian(self, point: Point) -> Reals:
        return np.append(point.jacobian, self._elastics.value)[self.layout.jacobian_entries]
