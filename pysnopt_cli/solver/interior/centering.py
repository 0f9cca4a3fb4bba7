"""The choice of the barrier parameter (Nocedal, Wächter and Waltz, SIAM J. Optim. 19, 2009).

While the KKT error keeps falling, mu is chosen afresh in each iteration, by how far a step for
mu = 0 would get. When it stops falling, mu is held until its barrier problem is solved, as in the
method of Fiacco and McCormick, for which convergence is proven.
"""

from collections import deque
from typing import NamedTuple

from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.recall import recall_into, snapshot

MEMORY = 4  # the error must fall below the largest of this many earlier ones
PROGRESS = 0.9999
HELD_SHARE = 0.8  # of the mean product: the mu that is held
SOLVED = 10.0  # a barrier problem is solved when its error is within this many times mu
LINEAR_FALL, SUPERLINEAR_FALL = 0.2, 1.5
# The least share of the mean product that mu may be. With a shifted Hessian steps are short and
# promise too much, and bounds that are approached too early cut all later steps short.
LEAST_CENTERING, NONCONVEX_CENTERING = 1e-4, 0.2
LARGEST_MU, LARGEST_HELD = 1e3, 1.0  # the functions are scaled, so these are absolute


class Residuals(NamedTuple):
    """The largest of each kind, the dual ones relative to the multipliers if those are large."""

    primal: float
    dual: float
    least_product: float
    largest_product: float
    mean_product: float
    scale: float  # of the multipliers

    def error(self, mu: float) -> float:
        spread = max(self.largest_product - mu, mu - self.least_product)
        return max(self.primal, self.dual, spread / self.scale)


class Centering:
    def __init__(self, mu: float, least: float) -> None:
        self.mu, self.least = mu, least
        self.is_free = True
        self._errors: deque[float] = deque(maxlen=MEMORY)

    def memory(self) -> Memory:
        return snapshot(self, "_errors")

    def recall(self, memory: Memory) -> None:
        recall_into(self, memory)
        self._errors.extend(map(float, memory["_errors"]))

    def review(self, now: Residuals, stuck: bool) -> None:
        """Choose between the two ways. `stuck` says that the last step was lost in rounding."""
        error = now.primal + now.dual + now.mean_product
        falling = len(self._errors) < MEMORY or error <= PROGRESS * max(self._errors)
        if self.is_free:
            if stuck or not falling:
                self.hold(now)
        elif stuck or now.error(self.mu) <= SOLVED * self.mu:
            self.is_free = falling
            self._lower()
            while self.mu > self.least and now.error(self.mu) <= SOLVED * self.mu:
                self._lower()
        if self.is_free:
            self._errors.append(error)

    def hold(self, now: Residuals) -> None:
        self.is_free = False
        self.mu = min(max(HELD_SHARE * now.mean_product, self.least), LARGEST_HELD)

    def choose(self, now: Residuals, reached: float, convex: bool) -> None:
        """Mehrotra's rule. `reached` is the mean product after the step for mu = 0."""
        least = LEAST_CENTERING if convex else NONCONVEX_CENTERING
        centering = max(min(reached / now.mean_product, 1.0) ** 3, least)
        self.mu = min(max(centering * now.mean_product, self.least), LARGEST_MU)

    def _lower(self) -> None:
        self.mu = max(min(LINEAR_FALL * self.mu, min(self.mu, 1.0) ** SUPERLINEAR_FALL), self.least)
