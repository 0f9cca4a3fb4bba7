"""Points that satisfy the bounds and the linear rows, found without calling the functions."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.linalg.columns import select_columns, side_by_side
from pysnopt_cli.solver.qp.solver import QuadraticSolver
from pysnopt_cli.solver.sqp.effort import Effort

# Nonlinear columns from which a restart takes any feasible point: its start is all but feasible,
# and the nearest point would cost more than the rest of the run.
_LARGE_RESTART = 500
_MARGIN = 1e-3  # on the feasibility tolerance, so that later steps have room for rounding


def linear_part(problem: Problem) -> Problem:
    """The bounds and linear rows alone, with no objective."""
    assert problem.functions
    n = problem.column_count
    lower, upper = problem.lower.copy(), problem.upper.copy()
    nonlinear = slice(n, n + problem.functions.constraint_count)
    lower[nonlinear], upper[nonlinear] = -np.inf, np.inf
    return replace(
        problem, lower=lower, upper=upper, cost=np.zeros(n), quadratic=None, functions=None
    )


class Projector:
    """Minimises the change in the nonlinear variables, in the `Proximal point method`'s norm."""

    def __init__(
        self, evaluator: Evaluator, control: RunControl, effort: Effort, basis: Basis | None
    ) -> None:
        self._problem = evaluator.problem
        self._control = control
        self._effort = effort
        self._nonlinear_columns = evaluator.nonlinear_columns
        self._columns = evaluator.problem.column_count
        self._linear_rows = slice(self._columns + evaluator.nonlinear_rows, None)
        self._first_linear_row = evaluator.nonlinear_rows
        self._method = control.options.proximal_point_method
        large = evaluator.nonlinear_columns > _LARGE_RESTART
        self._basis = basis
        if basis and large and not control.options.given("proximal_point_method"):
            self._method = 0

    def within_bounds(self, x: Reals) -> Reals:
        return x.clip(self._problem.lower[: self._columns], self._problem.upper[: self._columns])

    def nearest(self, x: Reals, bounds: tuple[Reals, Reals] | None = None) -> Reals | None:
        """A feasible point near x, within `bounds` if they are given. None if none is found."""
        problem, rows, n = self._problem, self._linear_rows, self._columns
        lower, upper = bounds or (problem.lower[:n], problem.upper[:n])
        x = x.clip(lower, upper)
        if self._first_linear_row == problem.row_count:
            return x
        activity = problem.matrix.times(x)[self._first_linear_row :]
        below, above = problem.lower[rows] - activity, problem.upper[rows] - activity
        tolerance = self._control.options.minor_feasibility_tolerance
        if max(below.max(), -above.min()) <= _MARGIN * tolerance:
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
            return None
        x += qp.value[:n]
        x[:split] -= qp.value[n : n + split]
        return x.clip(lower, upper)

    @cached_property
    def _qp(self) -> QuadraticSolver:
        matrix, order = self._problem.matrix, self._nonlinear_columns
        matrix = matrix.select(matrix.index >= self._first_linear_row)
        if self._method == 1:
            leading = np.arange(order, dtype=np.int32)
            matrix = side_by_side(matrix, select_columns(matrix, leading, np.full(order, -1.0)))
        qp = QuadraticSolver(matrix, self._control)
        if self._method == 1:
            qp.cost[:order] = qp.cost[self._columns :] = 1
        elif self._method == 2:
            qp.hessian.set_low_rank(np.ones(order), np.empty((0, order)), np.empty(0))
        return qp
