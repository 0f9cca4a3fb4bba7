"""Quasi-Newton Hessians of the Lagrangian, over the nonlinear variables:

    H+ = H + y y'/(s'y) - q q'/(s'q),   q = H s,

where s is the step and y the change in the Lagrangian's gradient. y is damped towards q so that
H stays positive definite (Powell 1978), and H is first sized to the curvature seen (Oren and
Luenberger 1974).
"""

import math
from abc import abstractmethod

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.nonlinear.hessian.interface import Curvature, Hessian, diagonal_pattern
from pysnopt_cli.solver.nonlinear.kernels import add_rank_two, secant_pair
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.recall import recall_into, snapshot

_LONGEST_FIRST_STEP = 1e10  # with H = I, a steeper gradient would look like an unbounded ray
_LEAST_DIAGONAL = 1e-10  # of the largest, after a reset
_DAMPING = 0.2  # the least s'y, as a share of s'Hs
_LEAST_SIZING = 0.5  # BFGS is slow to lower a curvature that is too high, so all of H is lowered
_CUT = 0.9  # after a shorter step, damping would lengthen a direction that was too long already


class BFGS(Hessian):
    def __init__(self, model: ScaledModel) -> None:
        self._model, self._options, self._order = model, model.options, model.nonlinear_columns
        self._updates = 0
        self.reset()

    @property
    def is_fresh(self) -> bool:
        return not self._updates

    def at(self, point: Point, pi: Reals) -> Curvature:
        if self.is_fresh and (steepest := np.abs(point.gradient).max()) > _LONGEST_FIRST_STEP:
            self._restart(np.full(self._order, steepest / _LONGEST_FIRST_STEP))
        return self._curvature()

    def doubt(self) -> bool:
        """Only rounding errors can have made it indefinite. Its diagonal is kept."""
        if self.is_fresh or self.flags[2] == "R":
            return False
        diagonal = self._diagonal()
        self._restart(np.maximum(diagonal, _LEAST_DIAGONAL * diagonal.max()))
        self.flags = self.flags[:2] + "R"
        return True

    def reset(self) -> bool:
        had, self._updates = self._updates, 0
        self.flags = "  r"  # then s or n, m, and R or r
        self._restart(np.ones(self._order))
        return bool(had)

    def update(self, old: Point, new: Point, pi: Reals, length: float, shift: float) -> None:
        self.learn(*secant_pair(self._model, old, new, pi), length)

    def learn(self, s: Reals, y: Reals, length: float) -> None:
        if self._updates >= self._options.hessian_flush:
            self.reset()
            return
        q = self._times(s)
        sy, sq = float(s.dot(y)), float(s.dot(q))
        if not (0 < sq < math.inf and math.isfinite(sy)) or (sy < 0 and length < _CUT):
            self.flags = "n  "
            return
        factor = 1.0
        if not self._updates and sy > 0:
            factor = math.sqrt(float(y.dot(y)) / sq)  # between s'y/s's and y'y/s'y
        elif 0 < sy < sq:
            factor = max(sy / sq, _LEAST_SIZING)
        damped = sy < _DAMPING * factor * sq
        if damped:
            share = (1 - _DAMPING) * factor * sq / (factor * sq - sy)
            y, sy = share * y + (1 - share) * factor * q, _DAMPING * factor * sq
        self._add(factor, s, y / math.sqrt(sy), q * math.sqrt(factor / sq))
        self._updates += 1
        reduced = self._updates % self._options.hessian_frequency == 0
        if reduced:
            self._restart(self._diagonal())
        self.flags = " s"[factor != 1] + " m"[damped] + " R"[reduced]

    @abstractmethod
    def _restart(self, diagonal: Reals) -> None: ...
    @abstractmethod
    def _diagonal(self) -> Reals: ...
    @abstractmethod
    def _curvature(self) -> Curvature: ...
    @abstractmethod
    def _times(self, s: Reals) -> Reals: ...
    @abstractmethod
    def _add(self, factor: float, s: Reals, u: Reals, v: Reals) -> None:
        """H = factor H + u u' - v v', the update for the step s."""


class FullMemory(BFGS):
    """A dense matrix."""

    def memory(self) -> Memory:
        return snapshot(self, "_matrix")

    def recall(self, memory: Memory, point: Point) -> None:
        recall_into(self, memory, "_matrix")

    def _restart(self, diagonal: Reals) -> None:
        self._matrix = np.diag(diagonal)

    def _diagonal(self) -> Reals:
        return np.abs(self._matrix.diagonal())

    def _curvature(self) -> Curvature:
        return Curvature(self._matrix)

    def _times(self, s: Reals) -> Reals:
        return self._matrix @ s

    def _add(self, factor: float, s: Reals, u: Reals, v: Reals) -> None:
        add_rank_two(self._matrix, factor, u, v)


class LimitedMemory(BFGS):
    """A diagonal, updated by the latest `Hessian updates` pairs (Nocedal 1980).

    The diagonal is rescaled to the curvature along the newest step, so the sum is rebuilt.
    """

    def __init__(self, model: ScaledModel) -> None:
        super().__init__(model)
        self.pattern = diagonal_pattern(self._order)

    def _restart(self, diagonal: Reals) -> None:
        self._base = diagonal
        self._pairs: list[tuple[Reals, Reals]] = []
        self._vectors, self._signs = np.empty((0, self._order)), np.empty(0)

    def _diagonal(self) -> Reals:
        return np.abs(self._base + self._signs @ np.square(self._vectors))

    def _curvature(self) -> Curvature:
        return Curvature(self._base, self._vectors, self._signs)

    def _times(self, s: Reals) -> Reals:
        return self._base * s + (self._signs * (self._vectors @ s)) @ self._vectors

    def _add(self, factor: float, s: Reals, u: Reals, v: Reals) -> None:
        self._pairs = [*self._pairs, (s, u)][-self._options.hessian_updates :]
        along_s, along_y = (s @ u) ** 2 / (s @ (self._base * s)), u @ (u / self._base)
        self._base = self._base * math.sqrt(along_s * along_y)
        vectors = np.zeros((2 * len(self._pairs), self._order))
        signs = np.tile([1.0, -1.0], len(self._pairs))
        count = 0
        for step, added in self._pairs:
            self._vectors, self._signs = vectors[:count], signs[:count]
            q = self._times(step)
            if (curvature := step @ q) > 0:
                vectors[count : count + 2] = added, q / math.sqrt(curvature)
                count += 2
        self._vectors, self._signs = vectors[:count], signs[:count]

    def memory(self) -> Memory:
        return snapshot(self, "_base", "_pairs", "_vectors", "_signs")

    def recall(self, memory: Memory, point: Point) -> None:
        recall_into(self, memory, "_base")
        self._pairs = [(s, u) for s, u in memory["_pairs"].reshape(-1, 2, self._order)]
        self._signs = memory["_signs"].astype(float).ravel()
        self._vectors = memory["_vectors"].astype(float).reshape(len(self._signs), self._order)
