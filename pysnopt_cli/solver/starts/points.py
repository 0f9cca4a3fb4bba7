"""Where the further starts begin.

Points drawn from the whole box (pure multistart) alternate with moves away from the best optimum
so far (monotonic basin hopping). The first find other regions. The second suit large models, where
a drawn point is seldom good in all its parts at once.
"""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.starting import suggested_start

NEGLIGIBLE = 1e-6  # beside the sizes of the other variables: such a value says nothing of a scale
DIVERGED = 1e10  # nor does a point this far out


class Reach(NamedTuple):
    """In multiples of a variable's size. The judge learns scales from a start, so none is vast."""

    bound: float  # one that is further away only stands for infinity
    span: float  # and this takes its place


class Move(NamedTuple):
    reach: Reach
    share: float  # of the variables, which are moved
    length: float | None = None  # as a share of the box. None draws them from all of it


NEAR, FAR = Reach(1e3, 3.0), Reach(1e4, 30.0)
# In turn. On pooling, water and flowsheet models each found optima that the others missed. Their
# number is odd, so that two methods that take turns get every one.
MOVES = (
    Move(NEAR, 1.0),
    Move(NEAR, 0.1),
    Move(NEAR, 1.0, 0.2),
    Move(FAR, 1.0),
    Move(NEAR, 1.0, 0.03),
)


class Region:
    """The boxes that points are drawn from: the bounds, or the variables' sizes in their place."""

    def __init__(self, problem: Problem, found: Reals) -> None:
        """`found` is where the first start ended."""
        n = problem.column_count
        self._lower, self._upper = problem.lower[:n], problem.upper[:n]
        self.given = np.nan_to_num(suggested_start(problem, None), posinf=0.0, neginf=0.0)
        is_sane = (np.abs(found) < DIVERGED).all()
        self.centre = found.clip(self._lower, self._upper) if is_sane else self.given
        size = np.maximum(np.abs(self.given), np.abs(self.centre))
        largest = float(size.max(initial=0.0))
        self._usual = 1.0
        if largest > NEGLIGIBLE or self.given.any():  # else they may be the rounding of zeros
            self._usual = float(np.median(size[size > NEGLIGIBLE * largest]))
        size = np.where(size > NEGLIGIBLE * self._usual, size, self._usual)
        width = self._upper - self._lower
        self.size = np.where(width > 0, np.minimum(size, width), size)

    def point(self, number: int, best: Reals) -> Reals:
        """The number chooses the move, and is the seed."""
        move, random, n = MOVES[number % len(MOVES)], np.random.default_rng(number), len(best)
        lower, upper = self._box(move.reach)
        if move.length is None:
            drawn = random.uniform(lower, upper)
        else:
            drawn = best + move.length * (upper - lower) * random.uniform(-1, 1, n)
            drawn = np.where(drawn < self._lower, 2 * self._lower - drawn, drawn)
            drawn = np.where(drawn > self._upper, 2 * self._upper - drawn, drawn)
        free = random.permutation(np.flatnonzero(lower < upper))
        moved, x = free[: max(round(move.share * len(free)), 1)], best.copy()
        x[moved] = drawn[moved]
        return x.clip(self._lower, self._upper)

    def _box(self, reach: Reach) -> tuple[Reals, Reals]:
        centre, span = self.centre, reach.span * self.size
        far = reach.bound * np.maximum(self.size, self._usual)
        lower = np.where(centre - self._lower <= far, self._lower, centre - span)
        return lower, np.where(self._upper - centre <= far, self._upper, centre + span)
