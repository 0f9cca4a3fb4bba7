"""Minimise the violation itself, by the method of Levenberg and Marquardt. Each step solves

    minimise  |v|^2 / 2 + damping |p|^2 / 2   subject to  lower <= (x + p, r(x) + Jp + v) <= upper

with a v for each nonlinear row. The damping follows Nielsen (1999). A least violation that is
not zero may be a saddle or a poor local minimum, so the search starts again from points near it.
"""

import math
import random
from collections.abc import Iterator

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.judge.nonlinear import is_locally_infeasible, measure
from pysnopt_cli.solver.qp.solver import QuadraticSolver
from pysnopt_cli.solver.sqp.proximal import Projector
from pysnopt_cli.solver.sqp.record import Record
from pysnopt_cli.solver.sqp.start import displace

_RADII = (1e-2, 0.3, 1.0, 1.0, 3.0, 3.0)  # of the fresh starts, relative to 1 + |x|
_MOST_STEPS = 500  # from one start
_MOST_REFUSALS = 15  # in a row
_FIRST_DAMPING = 1e-3  # times the largest squared entry of the Jacobian
_CRAWL = 1e-6  # a step that removes a smaller share of the squared violation is the last


class Restoration:
    def __init__(
        self, evaluator: Evaluator, projector: Projector, record: Record, control: RunControl
    ) -> None:
        self._evaluator = evaluator
        self._projector = projector
        self._record = record
        self._control = control
        problem, pattern, rows = evaluator.problem, evaluator.pattern, evaluator.nonlinear_rows
        self._columns = n = problem.column_count
        self._row_bounds = problem.lower[n : n + rows], problem.upper[n : n + rows]
        units = np.arange(rows, dtype=np.int32)
        widened = SparseMatrix(
            pattern.row_count,
            np.append(pattern.start, pattern.start[-1] + 1 + units),
            np.append(pattern.index, units),
            np.append(pattern.value, np.ones(rows)),
        )
        self._qp = QuadraticSolver(widened, control)
        self._seeded = random.Random(0)

    def restore(self, point: Point, first: Point) -> Exit | None:
        """None if the record now holds a feasible point; else the exit at the least violation."""
        self._control.note("Minimizing the violation of the nonlinear rows")
        best: tuple[float, Point, Reals] | None = None
        for start in self._starts(point, first):
            found, pi = self._descend(start)
            if self._is_feasible(found):
                return None
            size = float(np.linalg.norm(self._residual(found.activity)))
            if best is None or size < (1 - _CRAWL) * best[0]:
                best = size, found, pi
        assert best
        _, found, pi = best
        self._record.point, self._record.pi = found, pi
        options = self._control.options
        if is_locally_infeasible(self._evaluator, found, pi, options):
            return Exit.INFEASIBLE
        feasible = measure(self._evaluator, found, pi).is_feasible(options)
        return None if feasible else Exit.CANNOT_IMPROVE

    def _starts(self, point: Point, first: Point) -> Iterator[Point]:
        yield point
        if first is not point:
            self._control.note("Still infeasible. Trying again from the first point")
            yield first
        for attempt, radius in enumerate(_RADII):
            centre = first if attempt % 2 else point
            x = self._projector.nearest(displace(self._evaluator, centre.x, radius, self._seeded))
            if x is not None and (start := self._evaluator.at(x)):
                self._control.note("Still infeasible. Trying again from a point nearby")
                yield start

    def _is_feasible(self, point: Point) -> bool:
        errors = measure(self._evaluator, point, np.zeros(len(point.activity)))
        return errors.is_feasible(self._control.options) and errors.is_tight(self._control.options)

    def _residual(self, activity: Reals) -> Reals:
        rows = activity[: self._evaluator.nonlinear_rows]
        residual: Reals = rows.clip(*self._row_bounds) - rows
        return residual

    def _descend(self, point: Point) -> tuple[Point, Reals]:
        """A point that is feasible or cannot be improved, and the multipliers that show which."""
        damping = _FIRST_DAMPING * float(np.abs(point.jacobian).max(initial=0)) ** 2 or 1.0
        pi, refusals, crawling = np.zeros(len(point.activity)), 0, False
        self._qp.value[:] = 0
        self._pose(point, 1.0)
        self._qp.start_cold()
        for _ in range(_MOST_STEPS):
            self._record.point = point
            size = float(np.linalg.norm(self._residual(point.activity)))
            if self._is_feasible(point) or not 0 < size < math.inf:
                break
            x, pi, promised = self._step(point, size, damping)
            if not refusals:
                self._record.restoration_step(point, pi, self._qp)
            settled = is_locally_infeasible(self._evaluator, point, pi, self._control.options)
            if (crawling and settled) or promised <= 1e-15 or refusals > _MOST_REFUSALS:
                break
            trial = self._evaluator.probe(x)
            left = np.linalg.norm(self._residual(trial.activity)) / size if trial else math.inf
            gained = float(1 - min(left, 2.0) ** 2)
            if trial and gained > 1e-4 * promised and (reached := self._evaluator.complete(trial)):
                damping *= max(0.1, 1 - (2 * min(gained / promised, 1.0) - 1) ** 3)
                point, refusals, crawling = reached, 0, gained < _CRAWL
            else:
                refusals += 1
                damping *= 2**refusals
        return point, pi

    def _pose(self, point: Point, size: float) -> None:
        """In units of the violation's size, so that the tolerances are relative."""
        qp, problem, n = self._qp, self._evaluator.problem, self._columns
        free = np.full(self._evaluator.nonlinear_rows, math.inf)
        here = np.concatenate((point.x, point.activity))
        lower, upper = (problem.lower - here) / size, (problem.upper - here) / size
        linear = slice(n + len(free), None)
        lower[linear], upper[linear] = np.minimum(lower[linear], 0), np.maximum(upper[linear], 0)
        qp.lower[:] = np.concatenate((lower[:n], -free, lower[n:]))
        qp.upper[:] = np.concatenate((upper[:n], free, upper[n:]))
        qp.matrix_value[: len(point.jacobian)] = point.jacobian
        qp.feasibility_tolerance = max(1e-9 / max(size, 1.0), 1e-13)
        qp.optimality_tolerance = 1e-11

    def _step(self, point: Point, size: float, damping: float) -> tuple[Reals, Reals, float]:
        """The next x, the multipliers, and the share of the squared violation that should go."""
        qp, n = self._qp, self._columns
        self._pose(point, size)
        diagonal = np.ones(len(qp.cost))
        diagonal[:n] = damping
        qp.hessian.set_low_rank(diagonal, np.empty((0, len(diagonal))), np.empty(0))
        qp.value[:] = 0
        qp.solve()
        if qp.stop:
            raise ExitError(qp.stop)
        left = qp.value[n : len(diagonal)]
        x = self._projector.within_bounds(point.x + size * qp.value[:n])
        return x, qp.reduced_gradient[len(diagonal) :].copy(), 1 - float(left @ left)
