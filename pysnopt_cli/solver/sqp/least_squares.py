"""The step of Levenberg and Marquardt for the violation of the nonlinear rows:

minimise  |v|^2 / 2 + damping |p / (1 + |x|)|^2 / 2
subject to  lower <= (x + p, r(x) + Jp + v) <= upper,   with a v for each nonlinear row.
"""

import math

import numpy as np

from pysnopt_cli.model.basis import State
from pysnopt_cli.solver.linalg.columns import side_by_side, unit_columns
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.qp.solver import BETWEEN, QuadraticSolver
from pysnopt_cli.solver.sqp.effort import Effort

_FALL = 0.03  # each step first tries this share of the last damping
_LEAST_DAMPING = 1e-6  # relative to the squared violation: the step is then all but Newton's
_LINEAR_SHARE = 1e-6  # of the damping, on linear variables: their model needs no caution
_LEEWAY = 1.2  # a step may exceed the radius by this factor
_MOST_SOLVES = 12  # for one step


class ActiveSetSquares:
    """Works in units of the violation's size, so that the tolerances are relative."""

    def __init__(self, model: ScaledModel, effort: Effort, point: Point) -> None:
        self._model, self._effort, self.point = model, effort, point
        self.pi = np.zeros(model.row_count)  # those of the nonlinear rows have a 2-norm up to 1
        pattern, rows, control = model.pattern, model.nonlinear_rows, model.control
        self._columns = n = model.column_count
        self._row_lower, self._row_upper = model.lower[n : n + rows], model.upper[n : n + rows]
        units = unit_columns(pattern.row_count, np.arange(rows, dtype=np.int32), np.ones(rows))
        self.qp = qp = QuadraticSolver(side_by_side(pattern, units), control)
        qp.lower[:], qp.upper[:], qp.optimality_tolerance = -math.inf, math.inf, 1e-11
        self._diagonal = np.ones(n + rows)
        qp.hessian.set_diagonal(self._diagonal)
        self._damping = 0.0

    def violation(self, point: Point) -> float:
        """The 2-norm."""
        rows = point.activity[: len(self._row_lower)]
        excess = np.maximum(np.maximum(self._row_lower - rows, rows - self._row_upper), 0)
        return math.sqrt(excess.dot(excess))

    def restart(self, point: Point) -> None:
        """Each v starts as the basic variable of its row if that is violated, or an equation."""
        qp, n, rows = self.qp, self._columns, len(self._row_lower)
        self._damping, self.point = 0.0, point
        self._pose(point, 1.0)
        qp.value.fill(0)
        qp.start_cold()
        curved = qp.state[: self._model.nonlinear_columns]
        curved[curved == BETWEEN] = State.SUPERBASIC.value
        slacks = slice(n + rows, n + 2 * rows)
        low, high = qp.lower[slacks] >= 0, qp.upper[slacks] <= 0
        qp.state[slacks] = np.where(low, 0, np.where(high, State.AT_UPPER.value, State.BASIC.value))
        qp.state[n : n + rows] = np.where(low | high, State.BASIC.value, BETWEEN)

    def find_step(self, radius: float) -> tuple[float, float]:
        point = self.point
        self._size = size = self.violation(point)
        if not 0 < size < math.inf:
            return 0.0, 0.0
        qp, n, order = self.qp, self._columns, self._model.nonlinear_columns
        self._pose(point, size)
        units = 1 + np.abs(point.x)
        metric = units**-2.0
        metric[order:] *= _LINEAR_SHARE
        self._damping = max(self._damping * _FALL, _LEAST_DAMPING * size * size / radius / radius)
        for _ in range(_MOST_SOLVES):
            self._diagonal[:n] = self._damping * metric
            self._effort.solve(qp)
            p = size * qp.value[:n]
            length = float(np.abs(p / units)[:order].max(initial=0))
            if length <= _LEEWAY * radius:
                break
            self._damping *= min(max(5.0, length * length / radius / radius), 100.0)
        model, left = self._model, qp.value[n : len(self._diagonal)]
        self._x = (point.x + p).clip(model.lower[:n], model.upper[:n])
        self.pi = qp.reduced_gradient[len(self._diagonal) :].copy()
        return 1 - float(left @ left), length

    def try_step(self) -> float:
        self._trial = trial = self._model.probe(self._x)
        return 1 - min(self.violation(trial) / self._size, 2.0) ** 2 if trial else -1.0

    def take_step(self) -> bool:
        complete = self._trial and self._model.complete(self._trial)
        self.point = complete or self.point
        return complete is not None

    def _pose(self, point: Point, size: float) -> None:
        qp, model, n = self.qp, self._model, self._columns
        slacks, rows = len(self._diagonal), len(self._row_lower)
        for bound, given, clamp in (
            (qp.lower, model.lower, np.minimum),
            (qp.upper, model.upper, np.maximum),
        ):
            bound[:n] = (given[:n] - point.x) / size
            bound[slacks:] = (given[n:] - point.activity) / size
            clamp(bound[slacks + rows :], 0, out=bound[slacks + rows :])
        qp.matrix_value[: len(point.jacobian)] = point.jacobian
        qp.feasibility_tolerance = max(1e-9 / max(size, 1.0), 1e-13)
