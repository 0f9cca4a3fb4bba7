"""Pairs of gaps, of which one must be closed, and the bounds that close them."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals, States
from pysnopt_cli.model.problem import Problem

# Shares of a gap's size. To err on the side of a closed gap costs work in the first case, where
# one more pair is opened, and could miss a better branch in the second, where a node is dropped.
NEARLY_CLOSED = 1e-5
CLOSED = 1e-9
ROUNDING = 1e-13  # of the typical value


class Hold(IntEnum):
    """Which of a pair's gaps is kept closed."""

    OPEN = -1
    COLUMN = 0
    ROW = 1


class Pairs:
    """Each pair asks that  min(sign (x_j - bound), sign (activity_i - level)) <= 0.

    A row that may lie on either side of its level gives two pairs, one of each sign. Arrays of
    two lines have the columns' and then the rows'.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.complements
        rows = np.tile(problem.complements.rows, 2) + problem.column_count
        columns = np.tile(problem.complements.columns, 2)
        levels = np.tile(problem.complements.levels, 2)
        sign = np.repeat([1.0, -1.0], len(problem.complements.rows))
        bound = np.where(sign > 0, problem.lower[columns], problem.upper[columns])
        may_leave = np.where(sign > 0, problem.upper[rows] > levels, problem.lower[rows] < levels)
        may_leave &= problem.lower[columns] != problem.upper[columns]
        self.sign, self.variable, self.bound = (
            sign,
            np.array([columns, rows]),
            np.array([bound, levels]),
        )
        # Where the column has no such bound, the row has no choice.
        self.relaxation = replace(problem, complements=None)
        self.relaxation = self.held(np.where(np.isinf(bound), Hold.ROW, Hold.OPEN).astype(np.int8))
        kept = may_leave & np.isfinite(bound)
        self.sign, self.variable, self.bound = (
            sign[kept],
            self.variable[:, kept],
            self.bound[:, kept],
        )
        self.count = len(self.sign)
        self.all_open = np.full(self.count, Hold.OPEN, np.int8)
        self._size = np.abs(self.bound)  # the most that each quantity has been seen to be
        self._typical = 0.0

    def held(self, holds: States) -> Problem:
        """The ordinary model whose bounds keep some gaps closed. With none open it is a branch."""
        lower, upper = self.relaxation.lower.copy(), self.relaxation.upper.copy()
        for hold in (Hold.COLUMN, Hold.ROW):
            above, below = (holds == hold) & (self.sign > 0), (holds == hold) & (self.sign < 0)
            np.minimum.at(upper, self.variable[hold, above], self.bound[hold, above])
            np.maximum.at(lower, self.variable[hold, below], self.bound[hold, below])
        return replace(self.relaxation, lower=lower, upper=upper)

    def gaps(self, value: Reals) -> Reals:
        gaps: Reals = np.maximum(self.sign * (value[self.variable] - self.bound), 0.0)
        return gaps

    def learn_sizes(self, value: Reals) -> None:
        self._size = np.maximum(self._size, np.abs(value[self.variable]))
        if len(sizes := np.abs(value[value != 0])):
            self._typical = max(self._typical, float(np.median(sizes)), min(sizes.max(), 1.0))

    def breach(self, value: Reals) -> Reals:
        """Per pair, the smaller gap as a share of its own size. 0 if one is closed."""
        gaps = self.gaps(value)
        shares = gaps / np.maximum(self._size, gaps + np.finfo(float).tiny)
        shares[(shares <= CLOSED) | (gaps <= ROUNDING * self._typical)] = 0.0
        return np.asarray(shares.min(axis=0))

    def hold_at(self, value: Reals, tolerance: float) -> bool:
        """Whether each pair has a gap within the tolerance of its size or of its row's terms."""
        model, gaps = self.relaxation, self.gaps(value)
        x = value[: model.column_count]
        terms = model.matrix.with_values(np.abs(model.matrix.value)).times(np.abs(x))

        def all_hold() -> bool:
            size = np.maximum(self._size, np.concatenate([np.abs(x), terms])[self.variable])
            return bool((gaps <= tolerance * size + CLOSED * self._typical).any(axis=0).all())

        if all_hold() or not model.functions:
            return all_hold()
        slopes = np.nan_to_num(np.abs(model.functions.evaluate(x, True).jacobian), posinf=0.0)
        curved = model.functions.jacobian_pattern.with_values(slopes).times(np.abs(x))
        terms[: len(curved)] += curved
        return all_hold()

    def nearest_branch(self, value: Reals, holds: States) -> States:
        """Of each open pair, the gap that is the smaller for its size is held."""
        column, row = self.gaps(value) / np.maximum(self._size, np.finfo(float).tiny)
        nearest = np.where(column < row, Hold.COLUMN, Hold.ROW)
        return np.where(holds == Hold.OPEN, nearest, holds).astype(np.int8)

    def around(self, value: Reals, branch: States) -> States:
        """A branch with the pairs opened at which others meet it: those with both gaps closed."""
        distance = np.abs(value[self.variable] - self.bound)
        is_near: Mask = distance <= NEARLY_CLOSED * np.maximum(self._size, self._typical)
        return np.where(is_near.all(axis=0), Hold.OPEN, branch).astype(np.int8)
