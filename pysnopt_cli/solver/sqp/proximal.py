"""Points that satisfy the bounds and the linear rows, found without calling the functions."""

from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.solver.linalg.columns import select_columns, side_by_side
from pysnopt_cli.solver.nonlinear.scaled import ScaledModel
from pysnopt_cli.solver.qp.solver import QuadraticSolver
from pysnopt_cli.solver.sqp.effort import Effort

# Nonlinear columns from which a restart takes any feasible point: its start is all but feasible,
# and the nearest point would cost more than the rest of the run.
_LARGE_RESTART = 500
_MARGIN = 1e-3  # on the feasibility tolerance, so that later steps have room for rounding


class Projector:
    """Minimises the change in the nonlinear variables, in the `Proximal point method`'s norm."""

    def __init__(self, model: ScaledModel, effort: Effort, basis: Basis | None) -> None:
        self._model, self._control, self._effort, self._basis = model, model.control, effort, basis
        self._nonlinear_columns, self._columns = model.nonlinear_columns, model.column_count
        self._linear_rows = slice(self._columns + model.nonlinear_rows, None)
        self._first_linear_row = model.nonlinear_rows
        self._method = model.options.proximal_point_method
        large = model.nonlinear_columns > _LARGE_RESTART
        if basis and large and not model.options.changed("proximal_point_method"):
            self._method = 0

    def within_bounds(self, x: Reals) -> Reals:
        return x.clip(self._model.lower[: self._columns], self._model.upper[: self._columns])

    def nearest(
        self, x: Reals, bounds: tuple[Reals, Reals] | None = None, forgiving: bool = False
    ) -> Reals | None:
        """A feasible point near x, within `bounds` if they are given. None if none is found.

        If `forgiving`, x itself will do for want of a better, when it is within the tolerance.
        """
        model, rows, n = self._model, self._linear_rows, self._columns
        lower, upper = bounds or (model.lower[:n], model.upper[:n])
        x = x.clip(lower, upper)
        if self._first_linear_row == model.row_count:
            return x
        activity = model.pattern.times(x)[self._first_linear_row :]
        below, above = model.lower[rows] - activity, model.upper[rows] - activity
        tolerance = self._control.options.minor_feasibility_tolerance
        if (violation := max(below.max(), -above.min())) <= _MARGIN * tolerance:
            return x
        qp = self._qp
        qp.lower[:], qp.upper[:], qp.value[:] = -np.inf, np.inf, 0
        first = len(qp.lower) - len(activity)
        qp.lower[first:], qp.upper[first:] = below, above
        qp.lower[:n], qp.upper[:n] = lower - x, upper - x
        split = len(qp.cost) - n
        if split:  # the 1-norm: a step is a rise less a fall, each with a cost of 1
            qp.lower[n : n + split], qp.upper[n : n + split] = 0, -qp.lower[:split]
            qp.lower[:split] = 0
        qp.start_cold()
        if self._basis and not self._method:  # its basics can absorb the change
            qp.state[:n][self._basis.state[:n] >= State.SUPERBASIC] = State.SUPERBASIC
        qp.feasibility_tolerance = _MARGIN * tolerance
        limit = self._control.options.proximal_iterations_limit
        self._effort.solve(qp, NEVER if limit is None else limit)
        if not qp.measures.feasible:
            return x if forgiving and violation <= tolerance else None
        x += qp.value[:n]
        x[:split] -= qp.value[n : n + split]
        return x.clip(lower, upper)

    @cached_property
    def _qp(self) -> QuadraticSolver:
        matrix, order = self._model.pattern, self._nonlinear_columns
        matrix = matrix.select(matrix.index >= self._first_linear_row)
        if self._method == 1:
            leading = np.arange(order, dtype=np.int32)
            matrix = side_by_side(matrix, select_columns(matrix, leading, np.full(order, -1.0)))
        qp = QuadraticSolver(matrix, self._control)
        if self._method == 1:
            qp.cost[:order] = qp.cost[self._columns :] = 1
        elif self._method == 2:
            qp.hessian.set_diagonal(np.ones(order))
        return qp
