"""The predictor-corrector method for LPs and convex QPs (Mehrotra, SIAM J. Optim. 2, 1992).

Each step is regularised by proximal terms about the current point, which leave the solution as
it is (Friedlander and Orban, Math. Prog. Comp. 4, 2012).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.interior.kernels import Barrier, Iterate
from pysnopt_cli.solver.interior.kkt import KKTSystem, largest
from pysnopt_cli.solver.interior.quadratic import QuadraticModel
from pysnopt_cli.solver.recall import like, recall_into, snapshot

# The weights of the columns' and the rows' proximal terms, relative to the sizes of the point and
# its multipliers. Each falls whenever it holds a step back by `HELD_BACK` times a solve's error.
REGULARIZATION, RELEASE, HELD_BACK = 1e-10, 30.0, 3.0
MOST_REGULARIZATION = 1e-8  # up to which they rise again for an LP whose solves go bad
FINISHABLE = 1e-5  # the error from which the simplex method finishes sooner than pivoting would
FIRST_REGULARIZATION = 1e-6  # for the starting point, which need not be accurate
FAR = 1e7  # a bound this many times farther away than the first point is large stands for infinity
LEAST_START = 1e-2  # of a gap or a multiplier
# A step stops short of the bounds by this many times the error, within this range of shares.
SHORT_BY, LEAST_SHORT, MOST_SHORT = 10.0, 1e-5, 5e-3
SHARPENING = 1e-8  # of a gap or a multiplier that is taken to be zero
SOLVE_SHARE = 5e-2  # a solve's error, as a share of the point's
BAD_SOLVE = 100.0  # times that error: the factors need more regularization, or pivoting
WIDE_MARGIN = 0.1  # times that error: the next predictor needs no check
CORRECTOR_COST = 20.0  # the multiply-adds of a factorization that a corrector costs per entry of L
MOST_CORRECTORS = 6
SHORT_STEP, LONG_STEP = 0.5, 0.9  # one is always worth a corrector, and the other never
OUTLIER = 10.0  # a corrector brings the products within this factor of their target


class Floors(NamedTuple):
    regularization: float
    solve_error: float


# Penalties of 1e6 beside slight costs stalled LPs at a QP's floors. There a bad solve costs little.
LINEAR_FLOORS, QUADRATIC_FLOORS = Floors(1e-18, 1e-14), Floors(1e-15, 1e-12)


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


class Direction(NamedTuple):
    dv: Reals
    dy: Reals
    primal: float  # the longest lengths that keep the gaps and multipliers positive
    dual: float

    def lengths(self, share: float = 1.0) -> tuple[float, float]:
        return min(share * self.primal, 1.0), min(share * self.dual, 1.0)


class PredictorCorrector:
    """`v`, `y` and the barrier's gaps and multipliers are the point. They change only in place."""

    def __init__(self, model: QuadraticModel, control: RunControl) -> None:
        self.model = model
        n = model.layout.n
        self.barrier = Barrier(model.lower, model.upper)
        self.movable = model.lower < model.upper
        self.kkt = KKTSystem(model.layout, self.movable[n:], control, level=0)
        self._iterate = Iterate(model, self.barrier)
        self.v, self.y = self._iterate.v, self._iterate.y
        self.is_accurate = False  # whether the last corrector's solve left a wide margin
        self.regularization = self.row_regularization = REGULARIZATION
        self._floors = LINEAR_FLOORS if model.problem.quadratic is None else QUADRATIC_FLOORS
        self.has_broken_down = False
        self._error = np.inf
        tree = model.layout.tree
        solves = tree.work / (CORRECTOR_COST * (tree.size + 10 * tree.order + 1))
        self._correctors = min(int(np.log2(1 + solves)), MOST_CORRECTORS)

    def residuals(self) -> tuple[Reals, Reals]:
        """The reduced gradient and Ax - s, until the point changes."""
        self._iterate.evaluate()
        return self._iterate.gradient, self._iterate.violation

    def memory(self) -> Memory:
        barrier = self.barrier
        pairs = {"gap": barrier.gap.copy(), "multiplier": barrier.multiplier.copy()}
        closing = {"is_closing": self._iterate.is_closing.copy()}
        return {**snapshot(self, "v", "y"), **pairs, **closing, **self.kkt.memory()}

    def recall(self, memory: Memory) -> None:
        barrier = self.barrier
        recall_into(self, memory)
        self.v[:], self.y[:] = like(self.v, memory["v"]), like(self.y, memory["y"])
        barrier.gap[:] = like(barrier.gap, memory["gap"])
        barrier.multiplier[:] = like(barrier.multiplier, memory["multiplier"])
        self._iterate.is_closing[:] = like(self._iterate.is_closing, memory["is_closing"])
        self.kkt.recall(memory)

    def iterates(self, is_started: bool = False) -> Iterator[Progress]:
        """Goes on for as long as it is asked to, from its own start if it has no other.

        It ends by itself only where the next step on a nearly solved LP would need pivoting.
        """
        if not is_started:
            self._start()
        length = 0.0
        while True:
            progress = self._measure(length)
            yield progress
            self._error = progress.error
            self._factorize()
            step = self._predict()
            if self.barrier.count:
                step = self._correct(step, progress.mu)
            if self.has_broken_down:
                return
            length = self._advance(step)

    def projection(self) -> tuple[Reals, Reals]:
        """v and y on the face that the iterates are nearing. The point itself stays as it is.

        The last step tells which bounds are active (El-Bakry, Tapia and Zhang, SIAM Review 36,
        1994). With their gaps and the others' multipliers nearly zero, one Newton step is the
        weighted projection of Mehrotra and Ye (Math. Programming 62, 1993).
        """
        barrier, iterate = self.barrier, self._iterate
        gap, multiplier = barrier.gap.copy(), barrier.multiplier.copy()
        iterate.sharpen(SHARPENING)
        try:
            iterate.measure()
            self._factorize()
            iterate.aim_at_zero()
            floor = self._floors.solve_error
            errors = floor * self._dual_size, floor * self._primal_size
            dv, dy, _ = self.kkt.solve(iterate.right, iterate.violation, *errors)
        finally:
            barrier.gap[:], barrier.multiplier[:] = gap, multiplier
            iterate.measure()
        return self.v + dv, self.y + dy

    def _start(self) -> None:
        """Mehrotra's point: least squares for v and then for z, both shifted to be positive."""
        barrier, kkt, model, iterate = self.barrier, self.kkt, self.model, self._iterate
        weight = barrier.curvature()
        kkt.factorize(model.values, weight, FIRST_REGULARIZATION, FIRST_REGULARIZATION)
        iterate.evaluate()
        self.v += kkt.solve(np.zeros(len(weight)), iterate.violation, np.inf, np.inf).dv
        iterate.evaluate()
        dv, self.y[:], _ = kkt.solve(-iterate.gradient, np.zeros(len(self.y)), np.inf, np.inf)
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
        objective, largest_v, largest_slope, primal, dual, products, gap = self._iterate.measure()
        self._primal_size, self._dual_size = 1 + largest_v, 1 + largest_slope
        primal, dual = primal / self._primal_size, dual / self._dual_size
        mu = products / max(self.barrier.count, 1)
        balanced = mu / (self._primal_size * self._dual_size)
        self._errors = (
            self._dual_size * max(SOLVE_SHARE * max(dual, balanced), self._floors.solve_error),
            self._primal_size * max(SOLVE_SHARE * max(primal, balanced), self._floors.solve_error),
        )
        return Progress(objective, primal, dual, gap / max(abs(objective), 1.0), mu, length)

    def _factorize(self) -> None:
        ratio = self._dual_size / self._primal_size
        shifts = self.regularization * ratio, self.row_regularization / ratio
        self.kkt.factorize(self.model.values, self._iterate.curvature, *shifts)

    def _newton(self, errors: tuple[float, float]) -> Direction:
        """Towards the iterate's target."""
        iterate = self._iterate
        dv, dy, error = self.kkt.solve(iterate.right, iterate.violation, *errors)
        while not error <= BAD_SOLVE and self._stabilize():
            dv, dy, error = self.kkt.solve(iterate.right, iterate.violation, *errors)
        self.is_accurate = error < WIDE_MARGIN
        return Direction(dv, dy, *iterate.try_step(dv))

    def _stabilize(self) -> bool:
        """Dependent rows, which LPs often have, leave pivots of noise that no pivoting avoids."""
        is_linear = self.model.problem.quadratic is None
        if is_linear and min(self.row_regularization, self.regularization) < MOST_REGULARIZATION:
            if self.row_regularization < MOST_REGULARIZATION:
                self.row_regularization *= RELEASE
            else:
                self.regularization *= RELEASE
            self._factorize()
            return True
        self.has_broken_down = is_linear and self._error <= FINISHABLE
        return not self.has_broken_down and self.kkt.stabilize()

    def _predict(self) -> Direction:
        """A step that will be corrected only guides, so it is not checked while solves are good."""
        self._iterate.aim_at_zero()
        is_trusted = self.is_accurate and self.barrier.count
        step = self._newton((np.inf, np.inf) if is_trusted else self._errors)
        self._iterate.keep_step()
        return step

    def _correct(self, affine: Direction, mu: float) -> Direction:
        """Mehrotra's corrector, and Gondzio's (1996) while they lengthen the step."""
        iterate = self._iterate
        reached = iterate.mean_product(*affine.lengths())
        centre = mu * (reached / mu) ** 3 if abs(reached) < mu else mu
        iterate.aim_at_centre(centre)
        step = self._newton(self._errors)
        iterate.keep_step()
        correctors = self._correctors + (min(step.primal, step.dual) < SHORT_STEP)
        for _ in range(correctors):
            primal, dual = step.lengths()
            if min(primal, dual) > LONG_STEP:
                break
            hoped = min(1.5 * primal + 0.1, 1.0), min(1.5 * dual + 0.1, 1.0)
            iterate.aim_at_outliers(*hoped, centre / OUTLIER, centre * OUTLIER)
            trial = self._newton(self._errors)
            if sum(trial.lengths()) < 1.01 * (primal + dual):
                break
            step = trial
            iterate.keep_step()
        return step

    def _advance(self, step: Direction) -> float:
        primal, dual = step.lengths(1 - min(MOST_SHORT, max(SHORT_BY * self._error, LEAST_SHORT)))
        largest_dv, largest_dy = self._iterate.advance(step.dv, step.dy, primal, dual)
        ratio = self._dual_size / self._primal_size
        least = self._floors.regularization
        if self.regularization * ratio * largest_dv > HELD_BACK * self._errors[0]:
            self.regularization = max(self.regularization / RELEASE, least)
        if self.row_regularization / ratio * largest_dy > HELD_BACK * self._errors[1]:
            self.row_regularization = max(self.row_regularization / RELEASE, least)
        return min(primal, dual)
