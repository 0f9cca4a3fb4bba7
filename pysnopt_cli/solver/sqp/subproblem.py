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
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.nonlinear.groups import Places
from pysnopt_cli.solver.nonlinear.hessian.interface import Curvature
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.qp.solver import BETWEEN, QuadraticSolver, Status
from pysnopt_cli.solver.sqp.effort import Effort
from pysnopt_cli.solver.sqp.kernels import Linearization

# A subproblem is solved this much more closely than the model, or its errors would show.
_MARGIN = 1e-3
_ROUNDING = 1e-14  # of the largest cost
_LOOSEST = 1e-3  # optimality tolerance: phase 1 uses it too, on costs of 1


class Direction(NamedTuple):
    status: Status
    p: Reals  # n
    target: Reals  # x + p, exactly on the bounds that it reaches
    pi: Reals  # m
    size: float  # the largest change in any variable
    nonlinear_size: float  # in a nonlinear variable
    relative_size: float  # the same, each relative to 1 + |x|
    largest_multiplier: float
    shift: float  # the multiple of I that was added to H
    curvature: float  # p'Hp, with the shift
    is_elastic: bool  # it leaves a linearized row violated


class Subproblem:
    """Keeps its working set from one solve to the next."""

    def __init__(self, model: ScaledModel, effort: Effort) -> None:
        self.model, options = model, model.options
        self.qp = QuadraticSolver(model.pattern, model.control)
        self.weight = math.inf
        self.gradient_size = 0.0
        self.effort = effort
        self._columns = n = model.column_count
        self._nonlinear_columns = model.nonlinear_columns
        self._nonlinear_rows = slice(n, n + model.nonlinear_rows)
        self._linearization = Linearization(model, self.qp)
        self._mirrored: tuple[SparseMatrix, SparseMatrix, Places] | None = None
        self._aim = math.inf
        self._minor_limit = options.minor_iterations_limit or NEVER
        self._new_superbasics_limit = options.new_superbasics_limit or NEVER
        self._row_tolerance = options.major_feasibility_tolerance
        self._optimality = min(
            options.minor_optimality_tolerance, _MARGIN * options.major_optimality_tolerance
        )
        self.qp.feasibility_tolerance = _MARGIN * min(
            options.minor_feasibility_tolerance, options.major_feasibility_tolerance
        )

    def memory(self) -> Memory:
        """All but the working set."""
        return {"weight": np.array(self.weight), "aim": np.array(self._aim)}

    def recall(self, memory: Memory) -> None:
        self.set_weight(float(memory["weight"]))
        self._aim = float(memory["aim"])

    def pose(self, point: Point, tolerance: float = 0.0) -> None:
        """Linearize at a point. Reduced gradients below `tolerance` need not be removed."""
        self.gradient_size = self._linearization.pose(point)
        finest = min(self._optimality, max(self._aim, _ROUNDING * self.gradient_size) or math.inf)
        self.qp.optimality_tolerance = max(min(tolerance, _LOOSEST), finest)

    def aim_below(self, gap: float) -> None:
        """A gap that is too large for the model's own units may be below the usual tolerance."""
        self._aim = _MARGIN * gap if gap > 0 else self._aim

    def set_hessian(self, triangle: SparseMatrix | None, curvature: Curvature) -> None:
        hessian = self.qp.hessian
        if triangle is None:
            hessian.set_dense(curvature.values)
        else:
            if not self._mirrored or self._mirrored[0] is not triangle:
                self._mirrored = triangle, *_both_triangles(triangle)
            hessian.set_sparse(self._mirrored[1].with_values(curvature.values[self._mirrored[2]]))
        if len(curvature.signs):
            hessian.add_low_rank(curvature.vectors, curvature.signs)

    def set_weight(self, weight: float) -> None:
        """The cost of a unit of violation in a nonlinear row. Infinity allows none."""
        self.weight = self.qp.elastic[self._nonlinear_rows] = weight

    def solve(self, shift: float) -> Direction:
        """Solve with `qp.hessian` plus at least this shift. Raises `HaltError` at a limit."""
        qp = self.qp
        status = self.effort.solve(qp, self._minor_limit, self._new_superbasics_limit, shift)
        if status is Status.INFEASIBLE and self._forgive_rounding():
            status = self.effort.solve(qp, self._minor_limit, self._new_superbasics_limit, shift)
        elastic = qp.elastic_violation > qp.feasibility_tolerance
        return Direction(status, *self._linearization.read(), qp.shift, qp.curvature, elastic)

    def correct(self, step: Direction, error: Reals) -> Direction:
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

    @property
    def leaves_columns_between(self) -> bool:
        """Nonbasic ones, inside their bounds: the reduced Hessian says nothing of those."""
        qp, order = self.qp, self.model.nonlinear_columns
        is_free = qp.lower[:order] < qp.upper[:order]
        return bool((is_free & (qp.state[:order] == BETWEEN)).any())

    def states(self) -> States:
        """The last working set, for a point that may have stopped short of its bounds."""
        state = self.qp.state.copy()
        state[state == BETWEEN] = State.AT_LOWER.value
        basic = state == State.BASIC.value
        if np.count_nonzero(basic) != self.model.row_count:  # no subproblem has chosen a basis yet
            state[basic] = State.SUPERBASIC.value
            state[self._columns :] = State.BASIC.value
        return state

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


def _both_triangles(triangle: SparseMatrix) -> tuple[SparseMatrix, Places]:
    """The symmetric pattern, and the entry of the triangle that each of its entries is."""
    rows, columns = triangle.index, triangle.entry_columns()
    below = np.flatnonzero(rows != columns)
    all_columns = np.concatenate((rows[below], columns))
    order = all_columns.argsort(kind="stable")
    start = all_columns[order].searchsorted(np.arange(triangle.column_count + 1)).astype(np.int32)
    index = np.concatenate((columns[below], rows))[order]
    source = np.concatenate((below, np.arange(len(rows))))[order]
    return SparseMatrix(triangle.row_count, start, index, np.zeros(len(index))), source
