"""The exact Hessian of the Lagrangian, shifted by a multiple of I where it is not convex enough.

Only curvature that the subproblem meets calls for a shift, so near a solution there is none and
convergence is Newton's. A shifted step is held to a radius, as in a trust-region method.
"""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.subproblem import Step, Subproblem

_MOST_SHIFTS = 12
_GROWTH = 2.0  # of the radius, after a full step
_LEEWAY = 1.5  # a step may exceed the radius by this factor


class ExactHessian:
    def __init__(
        self, evaluator: Evaluator, subproblem: Subproblem, triangle: SparseMatrix
    ) -> None:
        self.flags = "e  "  # for the log: m if shifted
        self._evaluator = evaluator
        self._subproblem = subproblem
        self._order = evaluator.nonlinear_columns
        self._matrix, self._source = _both_triangles(triangle)
        self._factors: Reals | None = None
        if (scales := subproblem.scales) is not None:
            self._factors = scales[self._matrix.index] * scales[self._matrix.entry_columns()]
        self._radius = math.nan
        self._evaluated: tuple[Point, bytes] | None = None

    def solve(self, point: Point, pi: Reals) -> Step:
        """The step of the subproblem that is posed."""
        self._evaluate(point, pi)
        subproblem, qp = self._subproblem, self._subproblem.qp
        qp.hessian.set_sparse(self._matrix)
        if math.isnan(self._radius):
            self._radius = 1 + float(np.abs(point.x[: self._order]).max(initial=0))
        step = subproblem.solve(0.0, True)
        previous = math.inf
        for _ in range(_MOST_SHIFTS):
            move = step.p[: self._order]
            length, square = float(np.abs(move).max(initial=0)), float(move.dot(move))
            if step.status == Status.UNBOUNDED:
                if not qp.ray[: self._order].any():
                    break
                shift = max(10 * qp.shift, float(np.abs(point.gradient).max()) / self._radius)
            elif step.status == Status.INFEASIBLE or not square:
                break
            elif (
                step.curvature <= 0 and point.gradient.dot(step.p) >= 0 and self._is_feasible(point)
            ):
                shift = 2 * (qp.shift - step.curvature / square) + 1e-8
            elif length > _LEEWAY * self._radius and length < 0.9 * previous:
                least = abs(step.curvature) / square or 1e-8
                shift = qp.shift + least * (length / self._radius - 1)
                previous = length
            else:
                break
            step = subproblem.solve(shift, True)
        self.flags = "em " if qp.shift else "e  "
        return step

    def _is_feasible(self, point: Point) -> bool:
        return self._evaluator.assembly.primal_errors(point)[1] < 1e-6

    def update(self, old: Point, new: Point, pi: Reals, length: float) -> None:
        moved = float(np.abs((new.x - old.x)[: self._order]).max(initial=0))
        if moved:
            self._radius = max(self._radius, _GROWTH * moved) if length >= 1 else _GROWTH * moved

    def reset(self) -> bool:
        return False

    def _evaluate(self, point: Point, pi: Reals) -> None:
        """Where the Hessian is undefined, the last one serves."""
        if self._evaluated and self._evaluated[0] is point and self._evaluated[1] == pi.tobytes():
            return
        self._evaluated = point, pi.tobytes()
        if (values := self._evaluator.hessian(point, pi)) is not None:
            values.take(self._source, out=self._matrix.value)
            if self._factors is not None:
                self._matrix.value[:] *= self._factors


def _both_triangles(triangle: SparseMatrix) -> tuple[SparseMatrix, np.ndarray]:
    """The symmetric pattern, zeroed, and the entry of the triangle that each of its entries is."""
    rows, columns = triangle.index, triangle.entry_columns()
    below = np.flatnonzero(rows != columns)
    all_columns = np.concatenate((rows[below], columns))
    order = all_columns.argsort(kind="stable")
    start = all_columns[order].searchsorted(np.arange(triangle.column_count + 1)).astype(np.int32)
    index = np.concatenate((columns[below], rows))[order]
    source = np.concatenate((below, np.arange(len(rows))))[order]
    return SparseMatrix(triangle.row_count, start, index, np.zeros(len(index))), source
