"""The quadratic program of a major iteration, posed in the step p from the point x:

minimise  g'p + p'Hp / 2 + weight (violation of the nonlinear rows)
subject to  lower <= (x + p, r(x) + Jp) <= upper.
"""

import math
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.linalg.scaling import choose_scales
from pysnopt_cli.solver.qp.solver import BETWEEN, QuadraticSolver, Status
from pysnopt_cli.solver.sqp.effort import Effort
from pysnopt_cli.solver.sqp.kernels import Linearization

# A subproblem is solved this much more closely than the model, or its errors would show.
_MARGIN = 1e-3
_LARGEST_SCALE = 32.0  # of a nonlinear column: the first Jacobian says little of later ones
_LOOSEST = 1e-3  # optimality tolerance: phase 1 uses it too, on costs of 1


class Step(NamedTuple):
    status: Status
    p: Reals  # n
    target: Reals  # x + p, exactly on the bounds that it reaches
    pi: Reals  # m
    size: float  # the largest change in any variable
    reach: float  # in a nonlinear variable
    relative_reach: float  # the same, each relative to 1 + |x|
    largest_multiplier: float
    shift: float  # the multiple of I that was added to H
    curvature: float  # p'Hp, with the shift
    is_elastic: bool  # it leaves a linearized row violated


class Subproblem:
    """Keeps its working set from one solve to the next. Column j is `scales[j]` times its own."""

    def __init__(
        self, evaluator: Evaluator, first: Point, control: RunControl, effort: Effort
    ) -> None:
        problem, options = evaluator.problem, control.options
        self.qp = QuadraticSolver(evaluator.pattern, control)
        self.scales = _column_scales(evaluator, first, control)
        self.weight = math.inf
        self.gradient_size = 0.0
        self._effort = effort
        self._columns = n = problem.column_count
        self._nonlinear_columns = evaluator.nonlinear_columns
        self._nonlinear_rows = slice(n, n + evaluator.nonlinear_rows)
        scales = np.ones(n) if self.scales is None else self.scales
        self._linearization = Linearization(
            problem, evaluator.pattern, evaluator.nonlinear_columns, scales, self.qp
        )
        self._minor_limit = options.minor_iterations_limit or NEVER
        self._new_superbasics_limit = options.new_superbasics_limit or NEVER
        self._row_tolerance = options.major_feasibility_tolerance
        self._optimality = min(
            options.minor_optimality_tolerance, _MARGIN * options.major_optimality_tolerance
        )
        self.qp.feasibility_tolerance = _MARGIN * min(
            options.minor_feasibility_tolerance, options.major_feasibility_tolerance
        )

    def pose(self, point: Point, tolerance: float = 0.0) -> None:
        """Linearize at a point. Reduced gradients below `tolerance` need not be removed."""
        self.gradient_size = self._linearization.pose(point)
        self.qp.optimality_tolerance = max(min(tolerance, _LOOSEST), self._optimality)

    def set_weight(self, weight: float) -> None:
        """The cost of a unit of violation in a nonlinear row. Infinity allows none."""
        self.weight = self.qp.elastic[self._nonlinear_rows] = weight

    def solve(self, shift: float) -> Step:
        """Solve with `qp.hessian` plus at least this shift. Raises `ExitError` at a limit."""
        qp = self.qp
        status = self._effort.solve(qp, self._minor_limit, self._new_superbasics_limit, shift)
        if status is Status.INFEASIBLE and self._forgive_rounding():
            status = self._effort.solve(qp, self._minor_limit, self._new_superbasics_limit, shift)
        elastic = qp.elastic_violation > qp.feasibility_tolerance
        return Step(status, *self._linearization.read(), qp.shift, qp.curvature, elastic)

    def correct(self, step: Step, error: Reals) -> Step:
        """The step that allows for this error in the linearization of the nonlinear rows."""
        self.qp.lower[self._nonlinear_rows] -= error
        self.qp.upper[self._nonlinear_rows] -= error
        return self.solve(step.shift)

    def start_cold(self, hints: States | None = None) -> None:
        """Choose a working set for the problem that is posed, with the INITIAL set's states."""
        self.qp.value.fill(0)
        self.qp.start_cold()
        curved = self.qp.state[: self._nonlinear_columns]
        curved[curved == BETWEEN] = State.SUPERBASIC.value
        if hints is not None and hints.any():
            wished = (hints == State.SUPERBASIC) | (hints == State.BASIC)
            np.copyto(self.qp.state[: self._columns], hints, where=wished)

    def load(self, basis: Basis) -> None:
        """Take a working set from a basis, for the problem that is posed."""
        qp, state = self.qp, basis.state
        nonbasic = state <= State.AT_UPPER
        bound = np.where(state == State.AT_UPPER, qp.upper, qp.lower)
        qp.state[:] = np.where(nonbasic & np.isinf(bound), BETWEEN, state)

    def basis(self, point: Point) -> Basis:
        """The last working set, at a point that may have stopped short of its bounds."""
        state = self.qp.state.copy()
        state[state == BETWEEN] = State.AT_LOWER.value
        basic = state == State.BASIC.value
        if np.count_nonzero(basic) != len(point.activity):  # no subproblem has chosen a basis yet
            state[basic] = State.SUPERBASIC.value
            state[self._columns :] = State.BASIC.value
        return Basis(state, np.concatenate((point.x, point.activity)))

    def _forgive_rounding(self) -> bool:
        """Widen to p = 0 the bounds that it misses by less than the tolerance, if there are any.

        Dependent rows are inconsistent by their rounding errors.
        """
        qp = self.qp
        allowed = np.full(len(qp.lower), math.inf)
        allowed[self._nonlinear_rows] = self._row_tolerance
        low, high = (qp.lower > 0) & (qp.lower < allowed), (qp.upper < 0) & (-qp.upper < allowed)
        qp.lower[low] = qp.upper[high] = 0
        return bool(low.any() or high.any())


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
    curved = scaled.scales[: evaluator.nonlinear_columns]
    curved.clip(1 / _LARGEST_SCALE, _LARGEST_SCALE, out=curved)
    control.notify(scaled)
    return scaled.scales[:n]
