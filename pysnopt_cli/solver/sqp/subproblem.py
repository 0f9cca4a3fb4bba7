"""The quadratic program of a major iteration, posed in the step p from the point x:

minimise  g'p + p'Hp / 2 + weight (violation of the nonlinear rows)
subject to  lower <= (x + p, r(x) + Jp) <= upper.
"""

import math
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import ExitError
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.linalg.scaling import choose_scales
from pysnopt_cli.solver.qp.solver import BETWEEN, QuadraticSolver, Status

# A subproblem is solved this much more closely than the model, or its errors would show.
_MARGIN = 1e-3
_ROUNDING = 1e-13  # relative to the gradient, no reduced gradient is known better


class Step(NamedTuple):
    status: Status
    p: Reals  # n
    target: Reals  # x + p, exactly on the bounds that it reaches
    pi: Reals  # m
    curvature: float  # p'Hp
    is_elastic: bool  # it leaves a linearized row violated


class Subproblem:
    """Keeps its working set from one solve to the next. Column j is `scales[j]` times its own."""

    def __init__(self, evaluator: Evaluator, first: Point, control: RunControl) -> None:
        self.qp = QuadraticSolver(evaluator.pattern, control)
        self.scales = scales = _column_scales(evaluator, first, control)
        self.weight = math.inf
        self._problem = problem = evaluator.problem
        self._columns = n = problem.column_count
        self._nonlinear = slice(n, n + evaluator.nonlinear_rows)
        self._nonlinear_columns = evaluator.nonlinear_columns
        self._entry_scales = None if scales is None else scales[evaluator.pattern.entry_columns()]
        self._lower, self._upper = problem.lower[:n], problem.upper[:n]
        self._options = options = control.options
        self._limits = (
            options.minor_iterations_limit or NEVER,
            options.new_superbasics_limit or NEVER,
        )
        self._x = self._lower
        self._optimality = min(
            options.minor_optimality_tolerance, _MARGIN * options.major_optimality_tolerance
        )
        self._feasibility = _MARGIN * min(
            options.minor_feasibility_tolerance, options.major_feasibility_tolerance
        )

    def pose(self, point: Point) -> None:
        """Linearize at a point."""
        qp, n = self.qp, self._columns
        here = np.concatenate((point.x, point.activity))
        np.subtract(self._problem.lower, here, qp.lower)
        np.subtract(self._problem.upper, here, qp.upper)
        qp.cost[:] = point.gradient
        qp.matrix_value[:] = point.jacobian
        if self.scales is not None and self._entry_scales is not None:
            qp.lower[:n] /= self.scales
            qp.upper[:n] /= self.scales
            qp.cost[:] *= self.scales
            qp.matrix_value[:] *= self._entry_scales
        qp.feasibility_tolerance = self._feasibility
        qp.optimality_tolerance = max(self._optimality, _ROUNDING * np.abs(qp.cost).max())
        self._x = point.x

    def set_weight(self, weight: float) -> None:
        """The cost of a unit of violation in a nonlinear row. Infinity allows none."""
        self.weight = self.qp.elastic[self._nonlinear] = weight

    def start_cold(self, hints: States | None = None) -> None:
        """Choose a working set for the problem that is posed, with the INITIAL set's states."""
        self.qp.value[:] = 0
        self.qp.start_cold()
        curved = self.qp.state[: self._nonlinear_columns]
        curved[curved == BETWEEN] = State.SUPERBASIC
        if hints is not None:
            wished = (hints == State.SUPERBASIC) | (hints == State.BASIC)
            np.copyto(self.qp.state[: self._columns], hints, where=wished)

    def solve(self, shift: float = 0.0, convexify: bool = False) -> Step:
        """Solve with the Hessian that `qp.hessian` holds. Raises `ExitError` at a limit."""
        qp, n = self.qp, self._columns
        qp.value[:] = 0
        status = qp.solve(*self._limits, shift, convexify)
        if status == Status.INFEASIBLE and self._forgive_rounding():
            qp.value[:] = 0
            status = qp.solve(*self._limits, shift, convexify)
        if qp.stop:
            raise ExitError(qp.stop)
        p = qp.value[:n].copy() if self.scales is None else qp.value[:n] * self.scales
        target = self._x + p
        np.copyto(target, self._lower, where=qp.value[:n] <= qp.lower[:n])
        np.copyto(target, self._upper, where=qp.value[:n] >= qp.upper[:n])
        target.clip(self._lower, self._upper, out=target)
        elastic = qp.elastic_violation > self._feasibility
        return Step(status, p, target, qp.reduced_gradient[n:].copy(), qp.curvature, elastic)

    def _forgive_rounding(self) -> bool:
        """Widen to p = 0 the bounds that it misses by less than the tolerance, if there are any.

        Dependent rows are inconsistent by their rounding errors.
        """
        qp = self.qp
        allowed = np.full(len(qp.lower), math.inf)
        allowed[self._nonlinear] = self._options.major_feasibility_tolerance
        low, high = (qp.lower > 0) & (qp.lower < allowed), (qp.upper < 0) & (-qp.upper < allowed)
        qp.lower[low] = qp.upper[high] = 0
        return bool(low.any() or high.any())

    def load(self, basis: Basis) -> None:
        """Take a working set from a basis, for the problem that is posed."""
        qp, state = self.qp, basis.state
        bound = np.where(state == State.AT_UPPER, qp.upper, qp.lower)
        loose = (state <= State.AT_UPPER) & ~np.isfinite(bound)
        columns = slice(self._columns)
        loose[columns] |= (state[columns] <= State.AT_UPPER) & (bound[columns] != 0)
        qp.state[:] = np.where(loose, BETWEEN, state)

    def basis(self, x: Reals, activity: Reals) -> Basis:
        """The last working set, at a point that may have stopped short of its bounds."""
        state = np.where(self.qp.state == BETWEEN, State.AT_LOWER, self.qp.state).astype(np.int8)
        return Basis(state, np.concatenate((x, activity)))


def _column_scales(evaluator: Evaluator, first: Point, control: RunControl) -> Reals | None:
    """As `Scale option` asks. The active-set method equilibrates the rows in any case."""
    options, problem, pattern = control.options, evaluator.problem, evaluator.pattern
    if not options.scale_option:
        return None
    n = problem.column_count
    bounded = (np.isfinite(problem.lower) | np.isfinite(problem.upper))[n:]
    kept = evaluator.nonlinear_rows, evaluator.nonlinear_columns
    scaled = choose_scales(
        pattern.with_values(first.jacobian).select(bounded[pattern.index]),
        options.scale_tolerance,
        *(kept if options.scale_option == 1 else (0, 0)),
    )
    control.notify(scaled)
    return scaled.scales[:n]
