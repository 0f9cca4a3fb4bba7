"""A Hessian for each function, on the few variables that it depends on nonlinearly.

An entry is one first derivative, numbered as in `groups.py`. A pair of entries of one function is
a second derivative. The pairs of a small group of entries form a dense block; those of a large one
are kept as a sparse matrix, with both its triangles.
"""

from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.kernels import connected_parts
from pysnopt_cli.solver.nonlinear.groups import Places, colour
from pysnopt_cli.solver.nonlinear.kernels import update_blocks

LARGEST_PART = 12  # entries: a connected part of a known pattern that is kept as a dense block
HUB = 50  # pairs: an entry with more is differenced by way of its partners, which symmetry allows
STRAY = 1e-4  # of an entry's largest change: one that a pair taken for zero must have caused
SWEEPS = 8  # of Jacobi's method, in the update of a sparse part
LEAST_COSINE = 0.05  # between a residual and its step: below it, SR1's update would be huge


class Elements:
    def __init__(
        self, positions: tuple[Places, Places], dense: Places, known: tuple[Places, Places]
    ) -> None:
        """The `dense` entries form a block for each function. `known` are pairs of the others."""
        self.rows, self.columns = positions
        self._count = count = len(self.rows)
        first, second = known
        label = np.full(count, -1, np.intp)
        if len(first):
            graph = SparseMatrix.from_entries((count, count), first, second, np.ones(len(first)))
            parts = np.asarray(connected_parts(graph)[0])[:count]
            is_small = np.bincount(parts)[parts] <= LARGEST_PART
            label[first] = np.where(is_small, parts, -1)[first]
            first, second = first[~is_small[first]], second[~is_small[first]]
        label[dense] = 2 * count + self.rows[dense]
        members = np.flatnonzero(label >= 0)
        self._members = members = members[np.argsort(label[members], kind="stable")]
        self._start = np.append(np.flatnonzero(np.diff(label[members], prepend=-1)), len(members))
        sizes = np.diff(self._start)
        self._blocks = np.repeat(np.arange(len(sizes)), sizes)  # of each member
        width = sizes[self._blocks]
        within = np.arange(width.sum()) - np.repeat(np.cumsum(width) - width, width)
        partners = members[np.repeat(self._start[self._blocks], width) + within]
        self.first = np.concatenate((np.repeat(members, width), first))
        self.second = np.concatenate((partners, second))
        self._sparse = slice(len(partners), None)
        self.has_sparse_part = len(first) > 0
        self.values = np.zeros(len(self.first))
        self.is_zero = np.zeros(len(self.first), bool)  # as far as differences have shown

    def set_values(self, first: Places, second: Places, values: Reals) -> None:
        """Of those pairs that are among its own."""
        if len(self.values) and len(values):
            keys, order = self._sorted_keys
            wanted = first * self._count + second
            place = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
            is_kept = keys[place] == wanted
            self.values[order[place[is_kept]]] = values[is_kept]

    def times(self, move: Reals) -> Reals:
        """The change in each entry that a move of the columns should make."""
        terms = self.values * move[self._partner_columns]
        return np.bincount(self.first, terms, self._count).astype(float, copy=False)

    def terms(self, move: Reals) -> Reals:
        """As `times`, with nothing cancelling."""
        terms = np.abs(self.values * move[self._partner_columns])
        return np.bincount(self.first, terms, self._count).astype(float, copy=False)

    def update(self, move: Reals, residual: Reals) -> None:
        """Remove what the entries' changes over this move left unexplained."""
        step = move[self.columns]
        update_blocks(self._start, self._members, self.values, step, residual, LEAST_COSINE)
        first, second = self.first[self._sparse], self.second[self._sparse]
        if not len(first):
            return
        # The least change that keeps the pattern is l s' + s l' on it (Toint, Math. Comp. 31).
        own, partner = step[first], step[second]
        diagonal = np.bincount(first, partner * partner, self._count) + step * step
        weight, multipliers = np.where(diagonal > 0, 1 / diagonal, 0.0), np.zeros(self._count)
        change = np.zeros(len(first))
        for _ in range(SWEEPS):
            multipliers += weight * (residual - np.bincount(first, change * partner, self._count))
            change = multipliers[first] * partner + multipliers[second] * own
        self.values[self._sparse] += change

    @property
    def colours(self) -> Places:
        """Columns of one colour can be differenced together (Coleman and Moré 1984). -1 is none."""
        return self._colouring[0]

    def set_from_differences(self, steps: Reals, changes: Reals) -> None:
        """changes[c] are the entries' changes when each column of colour c moves by its step.

        Pairs of a block that come out as zero are left out of later differences, until an entry
        changes that then should not.
        """
        (colours, is_hub), columns, mirror = self._colouring, self._partner_columns, self._mirror
        cells = colours[columns], self.first
        values = np.where(self.is_zero, 0.0, changes[cells] / steps[columns])
        is_read = (~is_hub[self.first] | is_hub[self.second]) & np.isfinite(values)
        total, readings = np.where(is_read, values, 0.0), is_read.astype(float)
        readings = readings + readings[mirror]
        np.divide(total + total[mirror], readings, out=self.values, where=readings > 0)
        is_zero = np.zeros(len(values), bool)
        if not self.is_zero.any():
            is_zero[: self._sparse.start] = (self.values == 0)[: self._sparse.start]
        else:
            unexpected = np.abs(changes) > STRAY * np.abs(changes).max(axis=0)
            unexpected[cells[0][~self.is_zero], cells[1][~self.is_zero]] = False
            is_zero = self.is_zero & ~unexpected.any(axis=0)[self.first]
        self.set_zeros(is_zero & is_zero[mirror])

    def set_zeros(self, is_zero: Mask) -> None:
        if (is_zero != self.is_zero).any():
            self.is_zero = is_zero
            self.__dict__.pop("_colouring", None)

    @cached_property
    def _colouring(self) -> tuple[Places, Mask]:
        """With the hubs: entries that are read from their mirrors, in colours of their own."""
        is_hub = np.bincount(self.first[self._sparse], minlength=self._count) > HUB
        if not self.is_zero.any():
            first, second = self.first[self._sparse], self.second[self._sparse]
            return self._colour(is_hub, first, second, self._blocks, self._members)
        first, second, none = (
            self.first[~self.is_zero],
            self.second[~self.is_zero],
            self._blocks[:0],
        )
        is_shared = (np.bincount(self.columns[self._members]) > HUB).nonzero()[0]  # as a time is
        ways = is_hub, is_hub | np.isin(self.columns, is_shared)
        colourings = [self._colour(hubs, first, second, none, none) for hubs in ways]
        return min(colourings, key=lambda colouring: colouring[0].max(initial=-1))

    def _colour(
        self, is_hub: Mask, first: Places, second: Places, blocks: Places, members: Places
    ) -> tuple[Places, Mask]:
        hubs, width = np.unique(self.columns[is_hub]), int(self.columns.max(initial=-1)) + 1
        is_read = ~is_hub[first]
        conflicts = np.concatenate((blocks, self._count + first[is_read]))
        columns = self.columns[np.concatenate((members, second[is_read]))]
        is_left = ~np.isin(columns, hubs)
        conflicts, columns = conflicts[is_left], columns[is_left]
        is_moved = np.bincount(columns, minlength=width) > 0
        colours = np.where(is_moved, colour(conflicts, columns, width), -1)
        colours[hubs] = colours.max(initial=-1) + 1 + np.arange(len(hubs))
        return colours, is_hub

    @cached_property
    def _partner_columns(self) -> Places:
        return np.asarray(self.columns[self.second])

    @cached_property
    def _sorted_keys(self) -> tuple[Places, Places]:
        keys = self.first * self._count + self.second
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    @cached_property
    def _mirror(self) -> Places:
        keys, order = self._sorted_keys
        return np.asarray(order[keys.searchsorted(self.second * self._count + self.first)])
