"""The step of Levenberg and Marquardt for the interior method, with a barrier of its own:

    minimise  |r(x) - s|^2 / 2 - mu sum log t.

Its equations are the KKT system with no Hessian and with -I in the corner.
"""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.interior.kernels import Barrier
from pysnopt_cli.solver.interior.kkt import largest
from pysnopt_cli.solver.interior.newton import NewtonSystem
from pysnopt_cli.solver.interior.slack_form import Sample

BARRIER_SHARE = 0.01  # of the squared residual: the sum of all the products t z
BLOCKED, SHORTEST_BENT = 0.5, 1e-3  # a step that a bound cuts below the first is bent there instead
BENT_SHARE = 0.9  # of its way to the bound: where a variable then stops
TO_BOUNDARY = 0.99
DAMPING_RANGE = 1e-12, 1e12
SOLVED = 0.1  # of the squared residual: if a full step promises less, the barrier is lowered


class BarrierSquares:
    """The barrier's gaps follow `current`, and its multipliers are spoilt.

    A factorization is dear, so a step that is too long is cut, and the next one is damped more.
    """

    def __init__(self, system: NewtonSystem, barrier: Barrier, current: Sample) -> None:
        self._system, self._form, self._barrier = system, system.form, barrier
        self.current, self.length = current, 0.0
        self.squares = float(current.residual @ current.residual)
        self._mu = BARRIER_SHARE * self.squares / max(barrier.count, 1)
        self._damping = min(np.sqrt(self.squares), 1.0) * 1e-2
        self._trial: Sample | None = None
        self._has_direction = False
        barrier.multiplier[:] = self._mu / barrier.gap

    def find_step(self, radius: float) -> tuple[float, float]:
        self._system.kkt.poll()
        if not self.squares > 0:
            return 0.0, 0.0
        if not self._has_direction:
            self._find_direction()
            radius = np.inf  # the damping has already answered the last cut
        self.length = min(self._longest, radius / self._size) if self._size else 0.0
        return -self._slope * self.length / self.squares / 2, self.length * self._size

    def try_step(self) -> float:
        self._trial = trial = self._form.probe(self.current.v + self.length * self._dv)
        if not trial:
            return -1.0
        barrier = self._mu * np.log1p(self.length * self._dt / self._barrier.gap).sum()
        gain = 1 - float(trial.residual @ trial.residual - 2 * barrier) / self.squares
        return gain if np.isfinite(gain) else -1.0

    def take_step(self) -> bool:
        barrier, length = self._barrier, self.length
        if not (complete := self._trial and self._form.complete(self._trial)):
            return False
        self.current, self._has_direction = complete, False
        barrier.gap[:] += length * self._dt
        barrier.multiplier[:] += self._dual_length * self._dz
        self.squares = float(complete.residual @ complete.residual)
        self._damping *= 0.2 if length == self._longest else min(self._longest / length, 100.0)
        self._damping = min(max(self._damping, DAMPING_RANGE[0]), DAMPING_RANGE[1])
        if -self._slope < SOLVED * self.squares and length == 1.0:
            self._mu /= 5
        self._mu = min(self._mu, BARRIER_SHARE * self.squares / max(barrier.count, 1))
        return True

    def _find_direction(self) -> None:
        form, barrier, current = self._form, self._barrier, self.current
        jacobian, sizes = form.jacobian(current.point), np.maximum(np.abs(current.v), 1.0)
        weights = barrier.curvature() + self._damping / sizes**2
        kkt = self._system.least_squares(jacobian, weights, 1.0)
        target = np.full(barrier.count, self._mu)
        push, accuracy = barrier.pull(target), 1e-10 * np.sqrt(self.squares)
        uphill = form.reduced_gradient(np.zeros(kkt.n), jacobian, -current.residual) - push
        while True:
            self._dv = kkt.solve(push, current.residual, accuracy, accuracy).dv
            self._slope = float(uphill @ self._dv)
            if self._slope < 0 or not kkt.stabilize():
                break
        self._dt, self._dz, primal, dual = barrier.follow(self._dv, target)
        self._longest, self._dual_length = (min(TO_BOUNDARY * it, 1.0) for it in (primal, dual))
        if self._longest < BLOCKED:
            self._bend(jacobian, uphill)
        self._size, self._has_direction = largest(self._dv / sizes), True

    def _bend(self, jacobian: Reals, uphill: Reals) -> None:
        """Take the best of a few projected steps, by the linearized rows (Bertsekas 1982)."""
        form, barrier, current = self._form, self._barrier, self.current

        def merit(dv: Reals) -> float:
            residual = current.residual + form.change(jacobian, dv)
            logs = np.log1p(barrier.sign * dv[barrier.variable] / barrier.gap)
            return float(residual @ residual - 2 * self._mu * logs.sum())

        least, length, straight = merit(self._longest * self._dv), 1.0, self._dv
        while length > max(self._longest, SHORTEST_BENT):
            dv = form.bend(current.v, length * straight, BENT_SHARE)
            if (value := merit(dv)) < least and (slope := float(uphill @ dv)) < 0:
                least, self._dv, self._slope = value, dv, slope
            length /= 3
        if self._dv is not straight:
            self._dt = barrier.sign * self._dv[barrier.variable]
            self._dz = np.maximum(self._dz, -BENT_SHARE * barrier.multiplier)
            self._longest = self._dual_length = 1.0
