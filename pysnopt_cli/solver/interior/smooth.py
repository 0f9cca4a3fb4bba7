"""A nonlinear model as the interior method sees it."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.interior.layout import Layout

STEEPEST = 100.0  # a function with a larger derivative at the first point is scaled down to this
LEAST_SCALE = 1e-8
# Of the feasibility tolerance: how far an inequality row gives way, so that the model has an
# interior even where the rows leave it none. The bounds of a column never give way.
RELAXATION = 0.01


class Sample(NamedTuple):
    """The scaled functions at v = (x, s)."""

    v: Reals
    point: Point
    objective: float
    residual: Reals  # r(x) - s
    violation: float  # its 1-norm


class SmoothModel:
    """Minimise f(x) with r(x) = s and bounds on v = (x, s). Only f and the rows are scaled."""

    def __init__(self, evaluator: Evaluator, layout: Layout, first: Point, tolerance: float):
        self.evaluator, self.layout = evaluator, layout
        problem, n, curved = evaluator.problem, layout.n, len(layout.hessian_entries)
        self._rows, self._columns = layout.rows[curved:] - n, layout.columns[curved:]
        steepest = np.zeros(layout.m + 1)
        np.maximum.at(steepest, self._rows, np.abs(first.jacobian[layout.jacobian_entries]))
        steepest[-1] = np.abs(first.gradient[layout.kept_columns]).max(initial=0.0)
        scales = np.maximum(STEEPEST / np.maximum(steepest, STEEPEST), LEAST_SCALE)
        self.row_scales, self.objective_scale = scales[:-1], float(scales[-1])
        self._entry_scales = self.row_scales[self._rows]
        self._x = first.x
        # The leading columns on which the functions depend. A quadratic term is modelled exactly.
        self.nonlinear_count = int(
            layout.kept_columns.searchsorted(evaluator.functions.variable_count)
        )

        self.lower, self.upper = problem.lower[layout.variables], problem.upper[layout.variables]
        self.movable = self.lower < self.upper
        give = RELAXATION * tolerance * self.movable[n:]
        self.lower[n:] = (self.lower[n:] - give) * self.row_scales
        self.upper[n:] = (self.upper[n:] + give) * self.row_scales

    def variables(self, point: Point) -> Reals:
        """v, with each slack at its row's activity."""
        layout = self.layout
        activity = point.activity[layout.kept_rows] * self.row_scales
        return np.concatenate((point.x[layout.kept_columns], activity))

    def probe(self, v: Reals) -> Sample | None:
        """None where the model is undefined. Rounding may have put v just outside its bounds."""
        v = np.minimum(np.maximum(v, self.lower), self.upper)
        x = self._x.copy()
        x[self.layout.kept_columns] = v[: self.layout.n]
        point = self.evaluator.probe(x)
        return point and self.sample(v, point)

    def sample(self, v: Reals, point: Point) -> Sample:
        residual = point.activity[self.layout.kept_rows] * self.row_scales - v[self.layout.n :]
        objective = self.objective_scale * point.objective
        return Sample(v, point, objective, residual, float(np.abs(residual).sum()))

    def complete(self, sample: Sample) -> Sample | None:
        """With derivatives, or None if they cannot be had."""
        point = self.evaluator.complete(sample.point)
        return point and sample._replace(point=point)

    def gradient(self, point: Point) -> Reals:
        return self.objective_scale * point.gradient[self.layout.kept_columns]

    def jacobian(self, point: Point) -> Reals:
        return point.jacobian[self.layout.jacobian_entries] * self._entry_scales

    def reduced_gradient(self, gradient: Reals, jacobian: Reals, y: Reals) -> Reals:
        """(gradient - J'y, y)."""
        priced = np.bincount(self._columns, jacobian * y[self._rows], self.layout.n)
        return np.concatenate((gradient - priced, y))

    def hessian(self, point: Point, y: Reals) -> Reals | None:
        values = self.evaluator.hessian(point, self.multipliers(y))
        return (
            None if values is None else self.objective_scale * values[self.layout.hessian_entries]
        )

    def multipliers(self, y: Reals) -> Reals:
        """The evaluator's pi."""
        pi = np.zeros(self.evaluator.problem.row_count)
        pi[self.layout.kept_rows] = y * self.row_scales / self.objective_scale
        return pi
