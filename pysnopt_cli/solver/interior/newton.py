"""Newton steps that lead downhill (Wächter and Biegler, Math. Prog. 106, 2006, section 3.1)."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.interior.kkt import KKTSystem, Solution, largest
from pysnopt_cli.solver.interior.secant import LimitedMemory
from pysnopt_cli.solver.interior.smooth import SmoothModel

FIRST_SHIFT, LEAST_SHIFT, LARGEST_SHIFT = 1e-4, 1e-20, 1e30
FIRST_GROWTH, GROWTH, DECAY = 100.0, 8.0, 1 / 3
ROUNDING = 1e-14  # added to the Hessian's diagonal, relatively: noise is not negative curvature
DUAL_SHIFT = 1e-9  # for dependent rows
DEGENERATE = 3  # iterations in a row that need the dual shift, after which it stays
ACCURACY = 1e-10  # the residual that refinement aims at, relative to the right-hand side
INACCURATE = 1e4  # times that, and relative to the solution too: the factors are unstable
LARGEST_GROWTH = 1e6  # a solution that is larger, relative to the right-hand side, excuses no more


class BreakdownError(Exception):
    """The interior method cannot go on. The text says why."""


class NewtonSystem:
    """Shifts the Hessian until the KKT matrix has n positive and m negative eigenvalues.

    That makes the Hessian positive definite on the null space of the Jacobian.
    """

    def __init__(self, model: SmoothModel, control: RunControl, exact: bool) -> None:
        self.model, layout = model, model.layout
        self.kkt = KKTSystem(layout, model.movable[layout.n :], control, level=1)
        self.shift = self._last_shift = self._dual_shift = 0.0
        self._diagonal = (layout.rows == layout.columns).nonzero()[0]
        self._dependent = 0
        self._had_to_grow = False
        self.curves_upwards = False  # the last Hessian was factorized, and needed no shift
        self.secant = None
        if not exact:
            order = int(layout.kept_columns.searchsorted(model.evaluator.nonlinear_columns))
            self.secant = LimitedMemory(order, control.options.hessian_updates)

    def factorize(self, point: Point, y: Reals, jacobian: Reals, curvature: Reals) -> None:
        """Where the Hessian is undefined, a multiple of the identity takes its place."""
        if self.secant:
            curvature[: self.secant.order] += self.secant.scale
            self._values = jacobian
        elif (hessian := self.model.hessian(point, y)) is not None:
            hessian[self._diagonal] += ROUNDING * np.abs(hessian[self._diagonal])
            self._values = np.concatenate((hessian, jacobian))
        else:
            curvature += 1.0
            self._values = self._without_hessian(jacobian)
        # A shift that had to grow last time will hardly be unnecessary now.
        first = self.shift = DECAY * self.shift if self._had_to_grow else 0.0
        self._curvature, expected = curvature, DECAY * self._last_shift
        self._dual_shift = DUAL_SHIFT if self._dependent >= DEGENERATE else 0.0
        self._factorize()
        self._correct_inertia()
        self._had_to_grow = self.shift > max(first, expected) > 0
        self._dependent = self._dependent + 1 if self._dual_shift else 0

    def least_squares(self, jacobian: Reals, weights: Reals, dual_shift: float) -> KKTSystem:
        """The system with no Hessian, and positive weights on its diagonal."""
        self.kkt.factorize(self._without_hessian(jacobian), weights, 0.0, dual_shift)
        return self.kkt

    def solve(self, b: Reals, c: Reals) -> Solution:
        size = max(largest(b * self.model.movable), largest(c), np.finfo(float).tiny ** 0.5)
        while True:
            solution = self.kkt.solve(b, c, ACCURACY * size, ACCURACY * size)
            if solution.error <= INACCURATE:
                break
            growth = max(largest(solution.dv), largest(solution.dy)) / size
            if solution.error <= INACCURATE * min(growth, LARGEST_GROWTH):
                break
            if not self.kkt.stabilize():
                self._regularize(singular=True)
            self._correct_inertia()
        return self.secant.correct(solution) if self.secant else solution

    def _without_hessian(self, jacobian: Reals) -> Reals:
        return np.concatenate((np.zeros(len(self.model.layout.hessian_entries)), jacobian))

    def _factorize(self) -> None:
        self.kkt.factorize(
            self._values, self._curvature, self.shift, self._dual_shift, convex=False
        )

    def _correct_inertia(self) -> None:
        kkt = self.kkt
        while (inertia := kkt.factors.inertia) != (kkt.n, kkt.m, 0):
            self._regularize(singular=inertia[1] < kkt.m)
        self._last_shift, self.curves_upwards = self.shift or self._last_shift, not self.shift
        if self.secant:
            self.secant.prepare(kkt, ACCURACY)

    def _regularize(self, singular: bool) -> None:
        self.kkt.poll()
        last = self._last_shift
        if singular and self.kkt.m and not self._dual_shift:
            self._dual_shift = DUAL_SHIFT
        elif singular and self.shift and self.kkt.stabilize():
            return
        elif not self.shift:
            self.shift = max(DECAY * last, LEAST_SHIFT) if last else FIRST_SHIFT
        else:
            self.shift *= GROWTH if self.shift < 1e5 * last else FIRST_GROWTH
        if self.shift > LARGEST_SHIFT:
            raise BreakdownError("no shift makes its equations solvable")
        self._factorize()
