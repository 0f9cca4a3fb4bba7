"""The filter line search (Wächter and Biegler, Math. Prog. 106, 2006, sections 2.3 and 2.4).

A trial point is compared by its violation theta and its barrier objective
phi = f - mu sum log t. The constants are the paper's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.interior.kernels import Barrier
from pysnopt_cli.solver.interior.kkt import Step, largest
from pysnopt_cli.solver.interior.slack_form import Sample, SlackForm
from pysnopt_cli.solver.recall import recall_into, snapshot

THETA_MARGIN, PHI_MARGIN, ARMIJO = 1e-5, 1e-8, 1e-8
THETA_POWER, PHI_POWER = 1.1, 2.3
VIOLATION_RANGE = 1e4  # theta is small this far below its first value, and refused this far above
STEP_BOUND_GROWTH = 2.0  # each time that the bound cuts a step, so that no start is held back long
LENGTH_MARGIN = 0.05
SHORTEST = 1e-14
MOST_CORRECTIONS, CORRECTION_GAIN = 4, 0.99
LARGEST_RISE = 1e5  # of phi in one step, relative to its size
ROUNDING = 10 * float(np.finfo(float).eps)
MOST_BLOCKED = 5  # searches in a row that only the filter cut short, after which it is emptied
LINEAR_DAMPING = 1e-5  # times mu: the slope that keeps a variable with one bound from drifting off


class Move(NamedTuple):
    sample: Sample
    step: Step
    length: float
    flag: str = ""
    cut: float = 1.0  # the share of the longest step that the search has left


class FilterSearch:
    def __init__(
        self, form: SlackForm, barrier: Barrier, first: Sample, poll: Callable[[], None]
    ) -> None:
        self._form, self._barrier, self._poll = form, barrier, poll
        self._small = max(first.violation, 1.0) / VIOLATION_RANGE
        self._largest = max(first.violation, 1.0) * VIOLATION_RANGE
        self._filter: list[tuple[float, float]] = []
        self._blocked = 0
        self.step_bound = np.inf  # how far a nonlinear variable may move, relative to 1 + |x|
        self.mu = 0.0
        bounded = np.isfinite(form.lower).astype(float) - np.isfinite(form.upper)
        self.drift = LINEAR_DAMPING * bounded

    def memory(self) -> Memory:
        return snapshot(self, "_filter")

    def recall(self, memory: Memory) -> None:
        recall_into(self, memory)
        self._filter = [(theta, phi) for theta, phi in memory["_filter"].tolist()]

    def restart(self, mu: float) -> None:
        if mu != self.mu:
            self.mu, self._filter = mu, []

    def search(
        self,
        current: Sample,
        step: Step,
        gradient: Reals,
        share: float,
        resolve: Callable[[Reals], Step] | None,
    ) -> Move | None:
        """The longest step goes `share` of the way to the bounds.

        `resolve` gives the step for another residual. Without it, only the longest is tried.
        """
        barrier, mu = self._barrier, self.mu
        self._theta, self._phi = current.violation, self._merit(current, barrier.gap)
        self._slope = float(gradient @ step.dv[: len(gradient)])
        self._slope += mu * float(self.drift @ step.dv - (step.dt / barrier.gap).sum())
        self._filtered = False
        length = longest = self._within_bound(current, step, min(share * step.primal, 1.0))
        negligible = bool((np.abs(step.dv) <= ROUNDING * (1 + np.abs(current.v))).all())
        shortest = self._shortest() if resolve else np.inf
        while length == longest or length >= shortest:
            self._poll()
            trial = self._form.probe(current.v + length * step.dv)
            move = trial and Move(trial, step, length, "t" * negligible)
            if move and not (negligible or self._accepts(move, length)):
                worse = length == longest and move.sample.violation >= self._theta
                move = self._correct(current, move, share, resolve) if worse and resolve else None
            if move and (complete := self._form.complete(move.sample)):
                self._record(move, length)
                return move._replace(sample=complete, cut=length / longest)
            length /= 2
        return None

    def forbid(self, current: Sample) -> None:
        """Keep later points away from this one, at which the search has failed."""
        phi = self._merit(current, self._barrier.gap)
        self._filter.append(self._corner(current.violation, phi))

    def is_infeasible(self, sample: Sample) -> bool:
        return sample.violation > self._small

    def allows(self, sample: Sample) -> bool:
        return self._passes(sample.violation, self._merit(sample, self._barrier.gap))

    def _within_bound(self, current: Sample, step: Step, length: float) -> float:
        if self.step_bound == np.inf:
            return length
        count = self._form.nonlinear_count
        move = largest(step.dv[:count] / (1 + np.abs(current.v[:count])))
        if length * move > self.step_bound:
            length = self.step_bound / move
            self.step_bound *= STEP_BOUND_GROWTH
        return length

    def _merit(self, sample: Sample, gaps: Reals) -> float:
        if not len(gaps):
            return sample.objective
        return sample.objective + self.mu * float(self.drift @ sample.v - np.log(gaps).sum())

    def _shortest(self) -> float:
        theta, length = self._theta, THETA_MARGIN
        if self._slope < 0:
            length = min(length, PHI_MARGIN * theta / -self._slope)
            if theta <= self._small:
                length = min(length, self._switch())
        return max(LENGTH_MARGIN * length, SHORTEST)

    def _switch(self) -> float:
        """The length from which the objective's predicted fall outweighs the violation."""
        return float(np.power(self._theta, THETA_POWER) / np.power(-self._slope, PHI_POWER))

    def _is_for_objective(self, length: float) -> bool:
        return self._slope < 0 and not length <= self._switch()

    def _armijo(self, phi: float, length: float) -> bool:
        return phi - self._phi <= ARMIJO * length * self._slope + ROUNDING * abs(self._phi)

    def _accepts(self, move: Move, length: float) -> bool:
        theta = move.sample.violation
        self._trial_phi = phi = self._merit(
            move.sample, self._barrier.gap + move.length * move.step.dt
        )
        if not (theta < self._largest and phi - self._phi < LARGEST_RISE * (10 + abs(self._phi))):
            return False
        if self._theta <= self._small and self._is_for_objective(length):
            better = self._armijo(phi, length)
        else:
            corner = self._corner(self._theta, self._phi)
            better = theta < corner[0] or phi <= corner[1] + ROUNDING * abs(self._phi)
        passes = better and self._passes(theta, phi)
        if not passes:
            self._filtered = better
        return passes

    def _passes(self, theta: float, phi: float) -> bool:
        return all(theta < edge or phi < top for edge, top in self._filter)

    @staticmethod
    def _corner(theta: float, phi: float) -> tuple[float, float]:
        return (1 - THETA_MARGIN) * theta, phi - PHI_MARGIN * theta

    def _correct(
        self, current: Sample, move: Move, share: float, resolve: Callable[[Reals], Step]
    ) -> Move | None:
        """Second-order corrections, for a full step that the rows' curvature has spoilt."""
        residual, length, last = current.residual, move.length, move.sample.violation
        for _ in range(MOST_CORRECTIONS if last else 0):
            residual = move.length * residual + move.sample.residual
            step = resolve(residual)
            corrected = min(share * step.primal, 1.0)
            if not (trial := self._form.probe(current.v + corrected * step.dv)):
                break
            move = Move(trial, step, corrected, "c")
            if self._accepts(move, length):
                return move
            if trial.violation > CORRECTION_GAIN * last:
                break
            last = trial.violation
        return None

    def _record(self, move: Move, length: float) -> None:
        if move.flag == "t":
            return
        self._blocked = self._blocked + 1 if self._filtered else 0
        if self._blocked >= MOST_BLOCKED and self._largest > 10 * move.sample.violation:
            self._filter, self._blocked, self._largest = [], 0, self._largest / 10
        elif not (self._is_for_objective(length) and self._armijo(self._trial_phi, length)):
            theta, phi = self._corner(self._theta, self._phi)
            self._filter = [pair for pair in self._filter if pair[0] < theta or pair[1] < phi]
            self._filter.append((theta, phi))
