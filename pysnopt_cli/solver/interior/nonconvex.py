"""The line-search interior method for nonlinear models (Wächter and Biegler 2006)."""

from collections.abc import Iterator

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.interior.centering import Centering, Residuals
from pysnopt_cli.solver.interior.elastic_form import ElasticForm
from pysnopt_cli.solver.interior.kernels import Barrier
from pysnopt_cli.solver.interior.kkt import Step, largest
from pysnopt_cli.solver.interior.newton import BreakdownError, NewtonSystem
from pysnopt_cli.solver.interior.restoration import BarrierSquares
from pysnopt_cli.solver.interior.search import FilterSearch, Move
from pysnopt_cli.solver.interior.slack_form import Sample, SlackForm
from pysnopt_cli.solver.nonlinear.hessian.interface import Hessian
from pysnopt_cli.solver.nonlinear.restoration import restoration_steps
from pysnopt_cli.solver.recall import like, recall_into, snapshot

TO_BOUNDARY = 0.99  # or 1 - mu, if that is more
NEAREST = 1e-8  # but a gap keeps at least this share
FIRST_MU = 0.1
LEAST_MU = 1e-14  # for an unscaled objective
MULTIPLIER_SPREAD = 1e10  # how far t z may stray from mu, as a factor
LARGE_MULTIPLIER = 100.0  # beyond this mean size, dual errors are relative to it
# The share of the violation that a restoration may leave. It falls until a full step is taken.
RESTORED, LEAST_RESTORED = 0.9, 0.03
TRUSTED_MULTIPLIER = 1e3  # at a point far from the optimum, a larger estimate is worse than none
MOST_STUCK = 3  # steps in a row that are lost in rounding
CORRECTED_SHARE = 0.9  # of the probing step's length, which a corrected step must reach
SHORT_STEP, MOST_SHORT = 0.05, 10  # this many such steps in a row call for a restoration
PATIENCE, PROGRESS = 25, 0.9  # steps in which a restoration must leave this of the squared residual
TINY_STEP = 5e-3  # as do these, beside a larger residual, however much the violation has fallen
DEEP_CUT, MOST_CUTS = 0.2, 2  # this many steps in a row that the search cuts so call for a shift,
MOST_RESTRAINT = 10.0  # of up to this times the curvature along the step
RELEASE, NO_RESTRAINT = 0.2, 1e-12  # on that shift, after a step that was not cut, and its end
FEASIBLE = 1e-10  # a residual, relative to the point, that no restoration can lower


class FilterMethod:
    """`current`, `y` and the barrier's multipliers are the iterate."""

    def __init__(self, form: SlackForm, first: Sample, hessian: Hessian) -> None:
        self.form = form
        self.barrier = Barrier(form.lower, form.upper)
        self.system = NewtonSystem(form, hessian)
        self.search = FilterSearch(form, self.barrier, first, form.model.control.poll)
        self.centering = Centering(FIRST_MU, LEAST_MU * form.given_unit)
        self.y = np.zeros(form.layout.m)
        self._restored = RESTORED
        self._stuck = self._short = self._cuts = 0  # steps in a row
        self.start_at(first)

    def iterates(self) -> Iterator[tuple[float, str]]:
        """Each step's length and flag, for as long as is asked or until `BreakdownError`."""
        self._measure()
        yield 0.0, ""
        while self._stuck < MOST_STUCK or self._short >= MOST_SHORT:
            if self._short >= MOST_SHORT:
                self._short = 0
                yield from self._restore()
                continue
            self._measure()
            if self.barrier.count:
                self.centering.review(self.residuals, self._stuck > 0)
            self.system.factorize(
                self.current.point, self.y, self.jacobian, self.barrier.curvature()
            )
            move = self._free_move() if self.barrier.count and self.centering.is_free else None
            if move := move or self._move(np.full(self.barrier.count, self.centering.mu)):
                self._stuck = self._stuck + 1 if move.flag == "t" else 0
                jammed = move.length < SHORT_STEP and self.search.is_infeasible(move.sample)
                jammed |= move.length < TINY_STEP < self.residuals.primal
                self._short = self._short + 1 if jammed else 0
                self._restrain(move)
                self._accept(move)
                yield move.length, move.flag
            else:
                self._short = MOST_SHORT
        raise BreakdownError("its steps are lost in rounding")

    def memory(self) -> Memory:
        """All but the point and the Hessian, from which a method is built."""
        return {
            **snapshot(self, "y", "_last_step"),
            "gap": self.barrier.gap.copy(),
            "multiplier": self.barrier.multiplier.copy(),
            **nested(
                form=snapshot(self.form),
                kkt=self.system.kkt.memory(),
                system=snapshot(self.system),
                search=self.search.memory(),
                centering=self.centering.memory(),
            ),
        }

    def recall(self, memory: Memory) -> None:
        barrier = self.barrier
        recall_into(self, memory, "y", "_last_step")
        barrier.gap[:] = like(barrier.gap, memory["gap"])
        barrier.multiplier[:] = like(barrier.multiplier, memory["multiplier"])
        self.system.kkt.recall(part(memory, "kkt"))
        recall_into(self.system, part(memory, "system"))
        self.search.recall(part(memory, "search"))
        self.centering.recall(part(memory, "centering"))
        recall_into(self.form, part(memory, "form"))
        self.move_to(self.form.sample(self.current.v, self.current.point))

    def start_at(self, sample: Sample) -> None:
        self.barrier.gap[:] = np.maximum(self.barrier.distances(sample.v), np.finfo(float).eps ** 2)
        self._last_step = np.zeros(len(sample.v))
        self.move_to(sample)

    def duality_gap(self) -> float:
        """About how far the objective is from its optimum, relative to its size or to 1."""
        barrier, current = self.barrier, self.current
        gap = barrier.gap @ barrier.multiplier + abs(self.y @ current.residual)
        gap += abs((self.reduced - barrier.net_multipliers()) @ self._last_step)
        return float(gap) / max(abs(current.objective), self.form.given_unit)

    def move_to(self, sample: Sample) -> None:
        self.current = sample
        self.gradient = self.form.gradient(sample.point)
        self.jacobian = self.form.jacobian(sample.point)
        self._measured = False

    def stiffen(self) -> bool:
        """Raise the elastic weight, if there is one and it may rise."""
        if not (isinstance(self.form, ElasticForm) and (rise := self.form.raise_weight())):
            return False
        self.barrier.multiplier[self.form.is_elastic[self.barrier.variable]] += rise
        self.centering = Centering(FIRST_MU, self.centering.least)
        self.move_to(self.form.sample(self.current.v, self.current.point))
        return True

    def estimate_multipliers(self, weights: Reals, net: Reals, most: float) -> None:
        """The y that brings the reduced gradient nearest to `net`, in the norm of 1 / weights."""
        self.y = np.zeros(len(self.y))
        right = net - np.concatenate((self.gradient, self.y))
        if len(self.y) and right.any():
            kkt = self.system.least_squares(self.jacobian, weights, 1e-12)
            accuracy = 1e-8 * (1 + largest(right))
            y = kkt.solve(right, self.y, accuracy, accuracy).dy
            self.y = y if largest(y) <= most else self.y
        self._measured = False

    def _measure(self) -> None:
        if self._measured:
            return
        barrier, self._measured = self.barrier, True
        self.reduced = self.form.reduced_gradient(self.gradient, self.jacobian, self.y)
        dual = largest((self.reduced - barrier.net_multipliers()) * self.form.movable)
        size = (np.abs(self.y).sum() + barrier.multiplier.sum()) / max(
            len(self.y) + barrier.count, 1
        )
        scale = max(float(size) / LARGE_MULTIPLIER, 1.0)
        products = barrier.gap * barrier.multiplier if barrier.count else np.zeros(1)
        self.residuals = Residuals(
            largest(self.current.residual),
            dual / scale,
            float(products.min()),
            float(products.max()),
            float(products.sum()) / len(products),
            scale,
        )

    def _newton(self, target: Reals, mu: float, residual: Reals) -> Step:
        right = self.barrier.pull(target) - self.reduced - mu * self.search.drift
        dv, dy, _ = self.system.solve(right, residual)
        return Step(dv, dy, *self.barrier.follow(dv, target))

    def _free_move(self) -> Move | None:
        """Probe for mu, and try Mehrotra's corrected step where the model is convex."""
        barrier, centering = self.barrier, self.centering
        affine = self._newton(np.zeros(barrier.count), 0.0, self.current.residual)
        lengths = min(affine.primal, 1.0), min(affine.dual, 1.0)
        reached = float(barrier.products(affine.dt, affine.dz, *lengths).sum()) / barrier.count
        centering.choose(self.residuals, reached, convex=not self.system.shift)
        target = np.full(barrier.count, centering.mu)
        if not self.system.shift:
            corrected = target - affine.dt * affine.dz
            step = self._newton(corrected, centering.mu, self.current.residual)
            if min(step.primal, step.dual, 1.0) >= CORRECTED_SHARE * min(lengths):
                self.search.restart(centering.mu)
                if move := self.search.search(self.current, step, self.gradient, self._share, None):
                    return move
        if move := self._move(target):
            return move
        centering.hold(self.residuals)
        return None

    @property
    def _share(self) -> float:
        if self.centering.is_free:
            return max(TO_BOUNDARY, 1 - max(self.residuals.error(0.0), NEAREST))
        return max(TO_BOUNDARY, 1 - max(self.centering.mu, NEAREST))

    def _move(self, target: Reals) -> Move | None:
        mu = self.centering.mu

        def resolve(residual: Reals) -> Step:
            return self._newton(target, mu, residual)

        self.search.restart(mu)
        step = resolve(self.current.residual)
        return self.search.search(self.current, step, self.gradient, self._share, resolve)

    def _restrain(self, move: Move) -> None:
        """Where the search keeps cutting the step, a shift shortens it, as a trust region would."""
        system, step = self.system, move.step
        self._cuts = self._cuts + 1 if move.cut < DEEP_CUT else 0
        if self._cuts >= MOST_CUTS:
            right = self.barrier.pull(np.full(self.barrier.count, self.centering.mu)) - self.reduced
            curvature = abs(float(step.dv @ right - self.current.residual @ step.dy))
            wanted = curvature / system.squared_length(step.dv) * min(1 / move.cut, MOST_RESTRAINT)
            system.least_shift = system.shift + wanted
        elif move.cut == 1:
            system.least_shift *= RELEASE ** (1 + (move.length == 1 and not move.flag))
            system.least_shift *= system.least_shift > NO_RESTRAINT

    def _accept(self, move: Move) -> None:
        barrier, step = self.barrier, move.step
        barrier.gap[:] += move.length * step.dt
        barrier.multiplier[:] += min(self._share * step.dual, 1.0) * step.dz
        if barrier.count:
            centred = max(self.centering.mu, self.residuals.mean_product) / barrier.gap
            np.minimum(barrier.multiplier, MULTIPLIER_SPREAD * centred, out=barrier.multiplier)
            centred = self.centering.mu / barrier.gap
            np.maximum(barrier.multiplier, centred / MULTIPLIER_SPREAD, out=barrier.multiplier)
        self.y = self.y + move.length * step.dy
        self._restored = RESTORED if move.length == 1 else self._restored
        before = self.current
        self.move_to(move.sample)
        self._measure()
        self._last_step = self.current.v - before.v
        pi = self.form.multipliers(self.y)
        self.system.hessian.update(
            before.point, self.current.point, pi, move.length, self.system.shift
        )

    def _restore(self) -> Iterator[tuple[float, str]]:
        barrier, start = self.barrier, self.current
        if self.system.hessian.reset():
            return
        if self.residuals.primal <= FEASIBLE * (1 + largest(start.v)):
            raise BreakdownError("its line search finds no better point")
        self.search.forbid(start)
        multipliers = barrier.multiplier.copy()
        yield from self._lower_violation()
        self._restored = max(self._restored / 3, LEAST_RESTORED)
        centred, most = self.centering.mu / barrier.gap, TRUSTED_MULTIPLIER
        barrier.multiplier[:] = np.minimum(multipliers, most).clip(centred / most, centred * most)
        self.estimate_multipliers(np.ones(len(start.v)), barrier.net_multipliers(), most)

    def _lower_violation(self) -> Iterator[tuple[float, str]]:
        goal = self._restored * self.current.violation
        squares = BarrierSquares(self.system, self.barrier, self.current)
        mark, waited = squares.squares, 0
        for _ in restoration_steps(squares, np.inf):
            self.move_to(sample := squares.current)
            self._measure()
            yield squares.length, "f"
            if sample.violation <= goal and self.search.allows(sample):
                return
            has_fallen = squares.squares < PROGRESS * mark
            mark, waited = (squares.squares, 0) if has_fallen else (mark, waited + 1)
            if waited >= PATIENCE:
                break
        raise BreakdownError("it cannot lower the violation")
