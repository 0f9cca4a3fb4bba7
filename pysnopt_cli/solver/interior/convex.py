"""The predictor-corrector method for LPs and convex QPs (Mehrotra, SIAM J. Optim. 2, 1992).

Each step is regularised by proximal terms about the current point, which leave the solution as
it is (Friedlander and Orban, Math. Prog. Comp. 4, 2012).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.interior.kernels import Barrier
from pysnopt_cli.solver.interior.kkt import KKTSystem, Step, largest
from pysnopt_cli.solver.interior.quadratic import QuadraticModel

# The weight of the proximal terms, relative to the sizes of the point and its multipliers. It
# falls whenever they hold a step back by more than `HELD_BACK` times the error of a solve.
REGULARIZATION, LEAST_REGULARIZATION, RELEASE, HELD_BACK = 1e-10, 1e-15, 30.0, 3.0
FIRST_REGULARIZATION = 1e-6  # for the starting point, which need not be accurate
FAR = 1e7  # a bound this many times farther away than the first point is large stands for infinity
LEAST_START = 1e-2  # of a gap or a multiplier
TO_BOUNDARY = 0.995
SOLVE_SHARE, SOLVE_FLOOR = 1e-2, 1e-12  # a solve's error: this share of the point's, or this floor
BAD_SOLVE = 100.0  # times that error: the factors need pivoting
CORRECTOR_COST = 40.0  # the multiply-adds of a factorization that a corrector costs per entry of L
MOST_CORRECTORS = 4
SHORT_STEP, LONG_STEP = 0.5, 0.9  # one is always worth a corrector, and the other never
OUTLIER = 10.0  # a corrector brings the products within this factor of their target


class Progress(NamedTuple):
    """The errors are relative to the size of the point, of the multipliers and of the objective."""

    objective: float
    primal: float
    dual: float
    gap: float
    mu: float
    length: float

    @property
    def error(self) -> float:
        return max(self.primal, self.dual, self.gap)


class PredictorCorrector:
    def __init__(self, model: QuadraticModel, control: RunControl) -> None:
        self.model = model
        n = model.layout.n
        self.barrier = Barrier(model.lower, model.upper)
        self.movable = model.lower < model.upper
        self.kkt = KKTSystem(model.layout, self.movable[n:], control, level=0)
        self.v = np.zeros(len(model.lower)).clip(model.lower, model.upper)
        self.y = np.zeros(model.layout.m)
        self.regularization = REGULARIZATION
        tree = model.layout.tree
        solves = tree.work / (CORRECTOR_COST * (tree.size + 10 * tree.order + 1))
        self._correctors = min(int(np.log2(1 + solves)), MOST_CORRECTORS)

    def iterates(self) -> Iterator[Progress]:
        """Goes on for as long as it is asked to."""
        self._start()
        length = 0.0
        while True:
            progress = self._measure(length)
            yield progress
            self._factorize()
            step = self._newton(np.zeros(self.barrier.count))
            if self.barrier.count:
                step = self._correct(step, progress.mu)
            length = self._advance(step)

    def _start(self) -> None:
        """Mehrotra's point: least squares for v and then for z, both shifted to be positive."""
        barrier, kkt, model = self.barrier, self.kkt, self.model
        weight = barrier.curvature()
        kkt.factorize(model.values, weight, FIRST_REGULARIZATION, FIRST_REGULARIZATION)
        _, gradient, violation = model.residuals(self.v, self.y)
        self.v += kkt.solve(np.zeros(len(weight)), violation, np.inf, np.inf).dv
        _, gradient, violation = model.residuals(self.v, self.y)
        dv, self.y, _ = kkt.solve(-gradient, np.zeros(len(self.y)), np.inf, np.inf)
        if not barrier.count:
            return
        gap, multiplier = barrier.distances(self.v), -barrier.sign * dv[barrier.variable]
        near = gap <= FAR * max(largest(self.v), 1.0)
        gap += max(-1.5 * gap.min(), LEAST_START)
        multiplier += max(-1.5 * multiplier.min(), LEAST_START)
        if near.any():
            product = float(gap[near] @ multiplier[near])
            shifts = product / multiplier[near].sum() / 2, product / gap[near].sum() / 2
            gap += shifts[0]
            multiplier += shifts[1]
            multiplier[~near] = (gap[near] @ multiplier[near]) / near.sum() / gap[~near]
        else:
            multiplier = 1.0 / gap
        barrier.gap[:], barrier.multiplier[:] = gap, multiplier

    def _measure(self, length: float) -> Progress:
        barrier = self.barrier
        objective, self._gradient, self._violation = self.model.residuals(self.v, self.y)
        np.subtract(barrier.distances(self.v), barrier.gap, out=barrier.offset)
        stationarity = (self._gradient - barrier.net_multipliers()) * self.movable
        self._primal_size, self._dual_size = 1 + largest(self.v), 1 + largest(self._gradient)
        primal = max(largest(self._violation), largest(barrier.offset)) / self._primal_size
        dual = largest(stationarity) / self._dual_size
        products = float(barrier.gap @ barrier.multiplier)
        gap = (
            products
            + abs(self.y @ self._violation - barrier.multiplier @ barrier.offset)
            + abs(stationarity @ self.v)
        ) / max(abs(objective), 1.0)
        mu = products / max(barrier.count, 1)
        balanced = mu / (self._primal_size * self._dual_size)
        self._errors = (
            self._dual_size * max(SOLVE_SHARE * max(dual, balanced), SOLVE_FLOOR),
            self._primal_size * max(SOLVE_SHARE * max(primal, balanced), SOLVE_FLOOR),
        )
        return Progress(objective, primal, dual, float(gap), mu, length)

    def _factorize(self) -> None:
        ratio = self._dual_size / self._primal_size
        shifts = self.regularization * ratio, self.regularization / ratio
        self.kkt.factorize(self.model.values, self.barrier.curvature(), *shifts)

    def _newton(self, target: Reals) -> Step:
        right = self.barrier.pull(target) - self._gradient
        dv, dy, error = self.kkt.solve(right, self._violation, *self._errors)
        while not error <= BAD_SOLVE and self.kkt.stabilize():
            dv, dy, error = self.kkt.solve(right, self._violation, *self._errors)
        return Step(dv, dy, *self.barrier.follow(dv, target))

    def _correct(self, affine: Step, mu: float) -> Step:
        """Mehrotra's corrector, and Gondzio's (1996) while they lengthen the step."""
        barrier = self.barrier
        reached = barrier.products(affine.dt, affine.dz, *self._lengths(affine, 1.0)).mean()
        centre = mu * min(reached / mu, 1.0) ** 3
        target = centre - affine.dt * affine.dz
        step = self._newton(target)
        correctors = self._correctors + (min(step.primal, step.dual) < SHORT_STEP)
        for _ in range(correctors):
            primal, dual = self._lengths(step, 1.0)
            if min(primal, dual) > LONG_STEP:
                break
            hoped = min(1.5 * primal + 0.1, 1.0), min(1.5 * dual + 0.1, 1.0)
            products = barrier.products(step.dt, step.dz, *hoped)
            wanted = products.clip(centre / OUTLIER, centre * OUTLIER)
            target += np.maximum(wanted - products, -centre * OUTLIER)
            trial = self._newton(target)
            if sum(self._lengths(trial, 1.0)) < 1.01 * (primal + dual):
                break
            step = trial
        return step

    def _lengths(self, step: Step, share: float) -> tuple[float, float]:
        primal, dual = min(share * step.primal, 1.0), min(share * step.dual, 1.0)
        return primal, dual

    def _advance(self, step: Step) -> float:
        primal, dual = self._lengths(step, TO_BOUNDARY)
        barrier = self.barrier
        self.v += primal * step.dv
        self.y += dual * step.dy
        barrier.gap[:] += primal * step.dt
        barrier.multiplier[:] += dual * step.dz
        held = self.regularization * max(
            largest(step.dy) / self._dual_size / self._errors[1] * self._primal_size,
            largest(step.dv) / self._primal_size / self._errors[0] * self._dual_size,
        )
        if held > HELD_BACK:
            self.regularization = max(self.regularization / RELEASE, LEAST_REGULARIZATION)
        return min(primal, dual)
