"""A difference interval for each column, from the functions' curvature and noise.

As in Gill, Murray, Saunders and Wright (SIAM J. Sci. Stat. Comput. 4, 1983), a trial interval is
multiplied or divided by ten until its differences stand clear of the noise e, and are still those
of a parabola. That is the central interval, and with the curvature c that it shows, the forward
one is 2 sqrt(e / |c|).

e is `Function precision` times the value, and for central differences at least what a table of
fourth differences shows. Where the search shows that the functions bend within a thousandth of
abs(x[j]), as with a date, that length becomes the column's size and unit. An interval that an
option changes is used as in SNOPT, times 1 + abs(x[j]).
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.functions import NonlinearFunctions
from pysnopt_cli.solver.nonlinear.groups import Group, entry_positions

Parabola: TypeAlias = Callable[[Group, Reals], tuple[Reals, Reals] | None]

RUNG = 10.0
MOST_RUNGS = 16
CLEAR = 1e3  # times the noise: a change whose rounding error is small
# A second difference is suspect if it exceeds this share of the first, and this times the noise.
CURVED, FAR_ABOVE_NOISE = 1e-2, 1e7
CONSISTENT = 0.02  # the relative disagreement between two parabolas of one function
# Parabolas agree over a tenth of the length on which the function bends, and their slopes are then
# good to two digits. So an interval that was far too long shrinks by this many more rungs.
FURTHER_RUNGS = 2
WIDEST = 0.5  # of a column's size, unless a violated row has shown no slope at all
NARROWEST = 1e3 * float(np.finfo(float).eps)  # of |x|
FORWARD_RANGE = 0.1, 4.0  # around the default ratio of the forward interval to the central one
TABLE_ORDER = 4  # of the differences in which only noise is taken to be left


class IntervalSearch:
    """All columns are searched side by side. A column that never settles keeps its first trial."""

    def __init__(
        self,
        functions: NonlinearFunctions,
        groups: list[Group],
        x: Reals,
        size: Reals,
        noise: Reals,
    ) -> None:
        self._groups, self._x, self._size, self._noise = groups, x, size, noise
        self._rows, self._columns = entry_positions(functions)
        self._estimated = np.zeros(len(self._rows), bool)
        for group in groups:
            self._estimated[group.entries] = True
        self.slopes, self._curvatures = np.full((2, len(self._rows)), np.nan)
        self.central = self._first = size
        self._bends = np.full(len(x), np.inf)  # the last interval at which two parabolas differed

    def run(self, parabola: Parabola, first: Reals, violated: Mask) -> None:
        self._first = h = first
        self._fit(parabola, h, self._any(self._estimated))
        self.central, first_fit = h.copy(), (self.slopes.copy(), self._curvatures.copy())
        signal = self._signal(h)
        seen = np.bincount(self._rows, (signal >= CLEAR) | ~self._estimated, len(violated)) > 0
        unseen = (violated & ~seen)[self._rows]
        shrinking = self._any(self._is_curved(h)) & ~self._any(unseen)
        shrinking |= self._any(self._estimated & np.isnan(self.slopes))
        growing = ~shrinking & self._any(self._estimated)
        growing &= ~self._any(signal >= CLEAR) | self._any(unseen)
        failed, agreed, needed = np.zeros(len(h), bool), np.zeros(len(h)), np.ones(len(h))
        for _ in range(MOST_RUNGS):
            beyond = growing & (RUNG * h > WIDEST * self._size) & ~self._any(unseen)
            beyond |= shrinking & (h < RUNG * NARROWEST * np.abs(self._x))
            failed |= beyond & (agreed == 0)
            growing, shrinking = growing & ~beyond, shrinking & ~beyond
            if not (growing | shrinking).any():
                break
            wider, before = h[self._columns], (self.slopes.copy(), self._curvatures.copy())
            h = h * np.where(growing, RUNG, np.where(shrinking, 1 / RUNG, 1.0))
            self._fit(parabola, h, growing | shrinking)
            undefined, clear = self._estimated & np.isnan(self.slopes), self._signal(h) >= CLEAR
            unseen &= ~(np.bincount(self._rows, clear, len(violated)) > 0)[self._rows]
            failed |= growing & self._any(undefined)
            growing &= ~failed & (~self._any(clear) | self._any(unseen))
            change = np.abs(self.slopes - before[0]) + np.abs(self._curvatures - before[1]) * wider
            agrees = change <= CONSISTENT * (np.abs(before[0]) + np.abs(before[1]) * wider)
            is_curved = self._is_curved(h)
            differs = shrinking & self._any((is_curved & ~agrees) | undefined)
            self._bends[differs] = h[differs] * RUNG
            needed[differs], agreed = 1 + FURTHER_RUNGS, (agreed + shrinking) * ~differs
            shrinking &= differs | (self._any(is_curved) & (agreed < needed))
        failed |= growing | shrinking
        self.central, self._bends[failed] = np.where(failed, first, h), np.inf
        undone = failed[self._columns]
        self.slopes[undone], self._curvatures[undone] = first_fit[0][undone], first_fit[1][undone]

    def forward(self, ratio: float) -> Reals:
        """`ratio` is the default one. An interval that had to grow has little to spare."""
        balanced = np.full(len(self._x), np.inf)
        each = 2 * np.sqrt(self._noise[self._rows] / np.abs(self._curvatures))
        np.fmin.at(balanced, self._columns, each)
        least, most = (share * ratio * self.central for share in FORWARD_RANGE)
        return np.where(self.central > self._first, self.central, balanced.clip(least, most))

    def lengths(self, values: Reals) -> Reals:
        """How far each column can move before a function bends, or its curvature outweighs it."""
        curvatures, lengths = np.abs(self._curvatures), self._bends.copy()
        each = np.abs(self.slopes) / curvatures + np.sqrt(np.abs(values[self._rows]) / curvatures)
        is_clear = self._changes(self.central)[1] > CLEAR * self._noise[self._rows]
        np.fmin.at(lengths, self._columns[is_clear], each[is_clear])
        return lengths

    def _fit(self, parabola: Parabola, h: Reals, wanted: Mask) -> None:
        for group in self._groups:
            if wanted[group.columns].any():
                found = parabola(group, h[group.columns])
                self.slopes[group.entries], self._curvatures[group.entries] = found or (np.nan,) * 2

    def _changes(self, h: Reals) -> tuple[Reals, Reals]:
        """Each entry's first and second differences."""
        step = h[self._columns]
        return np.abs(self.slopes) * step, np.abs(self._curvatures) * step * step

    def _signal(self, h: Reals) -> Reals:
        """A row that is exactly zero has no noise, so even no change in it can be believed."""
        noise = self._noise[self._rows]
        return np.where((noise > 0) | ~self._estimated, np.add(*self._changes(h)) / noise, np.inf)

    def _is_curved(self, h: Reals) -> Mask:
        first, second = self._changes(h)
        return (second > CURVED * first) & (second > FAR_ABOVE_NOISE * self._noise[self._rows])

    def _any(self, entries: Mask) -> Mask:
        """The columns that have one of these entries."""
        return np.bincount(self._columns, entries, len(self._x)) > 0


def table_noise(values: Reals) -> Reals:
    """The noise in each column of values at even steps (Moré and Wild, SIAM J. Sci. Comput. 33)."""
    squares = np.square(np.diff(values, TABLE_ORDER, axis=0)).mean(axis=0)
    return np.asarray(np.sqrt(squares / math.comb(2 * TABLE_ORDER, TABLE_ORDER)))
