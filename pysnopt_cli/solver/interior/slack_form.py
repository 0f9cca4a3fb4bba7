"""A scaled nonlinear model with a slack for each row, as the interior method needs it."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.interior.layout import Layout
from pysnopt_cli.solver.interior.presolve import Presolved
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel

# Of the feasibility tolerance: how far an inequality row is relaxed, so that the model has an
# interior even where the rows leave it none. The bounds of a column never are.
RELAXATION = 0.01


class Sample(NamedTuple):
    """The functions at v = (x, s)."""

    v: Reals
    point: Point
    objective: float
    residual: Reals  # r(x) - s
    violation: float  # its 1-norm


class SlackForm:
    """Minimise f(x) with r(x) = s and bounds on v = (x, s), over what the layout keeps."""

    def __init__(
        self, model: ScaledModel, presolved: Presolved, first: Point, hessian: SparseMatrix | None
    ) -> None:
        self.model, self.presolved, self._x, options = model, presolved, first.x, model.options
        self._bounds = (
            presolved.lower / model.units.variables,
            presolved.upper / model.units.variables,
        )
        self.lay_out(hessian)
        layout, n = self.layout, self.layout.n
        self._rows = layout.rows[len(layout.hessian_entries) :] - n
        self._columns = layout.columns[len(layout.hessian_entries) :]
        # The leading columns on which the functions depend. A quadratic term is modelled exactly.
        self.nonlinear_count = int(
            layout.kept_columns.searchsorted(model.gate.functions.variable_count)
        )
        self.given_unit = min(1 / model.units.objective, 1.0)  # of the objective, if it is less

        self.lower, self.upper = self._kept_bounds
        self._own = n  # columns that are the model's
        self.movable = self.lower < self.upper
        tolerance = min(options.major_feasibility_tolerance, options.minor_feasibility_tolerance)
        relaxation = RELAXATION * tolerance / np.maximum(model.row_units[layout.kept_rows], 1.0)
        self.lower[n:] -= relaxation * self.movable[n:]
        self.upper[n:] += relaxation * self.movable[n:]

    def lay_out(self, hessian: SparseMatrix | None) -> None:
        self.hessian_pattern = hessian
        self.layout = Layout(self.model.pattern, hessian, *self._bounds)
        self._kept_bounds = [bound[self.layout.variables] for bound in self._bounds]

    def variables(self, point: Point) -> Reals:
        """v, with each slack at its row's activity."""
        layout = self.layout
        return np.concatenate((point.x[layout.kept_columns], point.activity[layout.kept_rows]))

    def probe(self, v: Reals) -> Sample | None:
        """None where the model is undefined. Rounding may have put v just outside its bounds."""
        v = np.minimum(np.maximum(v, self.lower), self.upper)
        x = self._x.copy()
        x[self.layout.kept_columns[: self._own]] = v[: self._own]
        point = self.model.probe(x)
        return point and self.sample(v, point)

    def sample(self, v: Reals, point: Point) -> Sample:
        residual = point.activity[self.layout.kept_rows] - v[self.layout.n :]
        return Sample(v, point, point.objective, residual, float(np.abs(residual).sum()))

    def complete(self, sample: Sample) -> Sample | None:
        """With derivatives, or None if they cannot be had."""
        point = self.model.complete(sample.point)
        return point and sample._replace(point=point)

    def gradient(self, point: Point) -> Reals:
        return point.gradient[self.layout.kept_columns]

    def jacobian(self, point: Point) -> Reals:
        return point.jacobian[self.layout.jacobian_entries]

    def reduced_gradient(self, gradient: Reals, jacobian: Reals, y: Reals) -> Reals:
        """(gradient - J'y, y)."""
        priced = np.bincount(self._columns, jacobian * y[self._rows], self.layout.n)
        return np.concatenate((gradient - priced, y))

    def change(self, jacobian: Reals, dv: Reals) -> Reals:
        """In the residual, to first order."""
        n, m = self.layout.n, self.layout.m
        return np.bincount(self._rows, jacobian * dv[self._columns], m) - dv[n:]

    def bend(self, v: Reals, dv: Reals, share: float) -> Reals:
        """The step, with each variable stopped at this share of the way to its own bound."""
        return dv.clip(
            share * np.minimum(self.lower - v, 0.0), share * np.maximum(self.upper - v, 0.0)
        )

    def multipliers(self, y: Reals) -> Reals:
        """The scaled model's pi."""
        pi = np.zeros(self.model.row_count)
        pi[self.layout.kept_rows] = y
        return pi
