"""The sparse Hessians of functions of many variables, found from a few differences of gradients.

The columns are dealt in turn into classes, and each class is moved twice: once by its usual
steps, and once with each step stretched by a factor that labels its column. If only one column of a
class affects an entry, the ratio of the entry's two changes is that column's label. Each second
derivative so found is taken out of all the changes, its mirror image's too, which leaves other
columns alone in their classes. This is the peeling of a sparse linear code.
"""

import math
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.nonlinear.groups import Places

# From a wished move to the one that was made and the changes in the entries. None if undefined.
Difference: TypeAlias = Callable[[Reals], tuple[Reals, Reals] | None]

SAMPLED = 5  # columns, whose partners are counted to choose the number of classes
DENSE_SHARE, MOST_PARTNERS = 0.25, 45  # of a function's variables, or in all: it is then dense
THOROUGH = 2  # the factor on the latter, where each column is moved alone
MOST_ROUNDS, MOST_SWEEPS = 24, 40
LEAST_CLASSES = 3  # of a later round: fewer part the columns more slowly for the calls
STALLED = 0.9  # the share of the unexplained entries that a round leaves, if it is the last
ACCURACY = 1e-5  # of a change, relative to all the changes of its entry
ROUNDING = 1e-14  # of a first derivative
SIGNAL, SLIGHT = 10.0, 1e3  # times that: a change that counts, and one that must be explained
CHANCE = 0.003  # of the spacing of the labels
CLOSE = 10.0  # times the typical mismatch of a label
USUAL_SHARE, USUAL_COUNT = 0.05, 5  # of the entries: matches at one distance from the diagonal
UNEXPLAINED = 0.02  # the share of a function's entries that may be left so


class Pattern(NamedTuple):
    """Second derivatives as pairs of entries, both ways round, and the functions that are dense."""

    first: Places
    second: Places
    values: Reals
    dense_rows: Places


class _Round(NamedTuple):
    classes: Places  # of each column
    steps: Reals  # 2 by columns: plain, and stretched
    changes: Reals  # 2 by classes by entries: what is still unexplained


def find_pattern(
    positions: tuple[Places, Places], wanted: Mask, sizes: Reals, steps: Reals, ask: Difference
) -> Pattern:
    """For the `wanted` entries, whose values have these `sizes`. Each column has its usual step."""
    rows, columns = positions
    entries, seeded = np.flatnonzero(wanted), random.Random(0)
    sampled = columns[entries[seeded.sample(range(len(entries)), min(SAMPLED, len(entries)))]]
    moved = np.isin(np.arange(len(steps)), sampled)
    if not (found := ask(steps * moved)):
        return Pattern(rows[:0], rows[:0], np.zeros(0), np.unique(rows[wanted]))
    partners = _count_partners(rows[entries], moved[columns[entries]], found[1][entries] != 0)
    lengths = np.bincount(rows[entries], minlength=len(partners))
    is_dense = partners > np.minimum(DENSE_SHARE * lengths, MOST_PARTNERS)
    entries = entries[~is_dense[rows[entries]]]
    peeling = _Peeling(rows[entries], columns[entries], ROUNDING * sizes[entries])
    left, involved, spent = np.ones(len(entries), bool), np.unique(peeling.columns), 0
    count = max(math.ceil(partners[~is_dense].max(initial=1) - 0.3), 1)
    changed = peeling.columns[found[1][entries] != 0]
    count = _parting_count(
        count, *(involved.searchsorted(np.unique(it)) for it in (sampled, changed))
    )
    for number in range(MOST_ROUNDS if len(entries) else 0):
        if not (made := _probe(involved, entries, count, steps, ask, seeded)):
            break
        spent, before, left = spent + count, left.sum(), peeling.add(made)
        has_stalled = number > 0 and left.sum() > STALLED * before
        is_hopeless = spent > MOST_PARTNERS and left.mean() > 0.5
        if not left.any() or has_stalled or is_hopeless:
            break
        # By symmetry, a pair that is still missing leaves both its entries unexplained.
        involved = _shuffled(np.unique(peeling.columns[peeling.left(SIGNAL)]), seeded)
        count = max(LEAST_CLASSES, math.ceil(peeling.missing_per_entry(left)))
        count = len(involved) if len(involved) <= 2 * LEAST_CLASSES else count
    is_dense |= np.bincount(peeling.rows, left, len(partners)) > UNEXPLAINED * lengths
    if not spent:
        return Pattern(rows[:0], rows[:0], np.zeros(0), np.unique(rows[wanted]))
    first, second, values = peeling.pairs()
    kept = ~is_dense[peeling.rows[first]]
    return Pattern(
        entries[first[kept]], entries[second[kept]], values[kept], np.flatnonzero(is_dense)
    )


def by_columns(
    positions: tuple[Places, Places], wanted: Mask, sizes: Reals, steps: Reals, ask: Difference
) -> Pattern:
    """As `find_pattern`, at one call for each column. It misses no term, however slight."""
    rows, columns = positions
    entries, parts = np.flatnonzero(wanted), [(rows[:0], rows[:0], np.zeros(0))]
    lengths = np.bincount(rows[entries])
    most = np.minimum(DENSE_SHARE * lengths, THOROUGH * MOST_PARTNERS)
    partners, moved, is_dense = np.zeros(len(most)), np.zeros(len(most)), most < 0
    for column in _shuffled(np.unique(columns[entries]), random.Random(0)):
        own = entries[columns[entries] == column]
        if not len(own) or not (found := ask(steps * (np.arange(len(steps)) == column))):
            continue
        second = np.full(len(most), -1)
        second[rows[own]] = own
        first = entries[(found[1][entries] != 0) & (second[rows[entries]] >= 0)]
        parts.append((first, second[rows[first]], found[1][first] / found[0][column]))
        partners += np.bincount(rows[first], minlength=len(most))
        moved[rows[own]] += 1
        is_dense |= partners > most * np.maximum(moved, SAMPLED)
        entries = entries[~is_dense[rows[entries]]]
    first, second, values = map(np.concatenate, zip(*parts, strict=True))
    both = np.append(first, second), np.append(second, first), np.tile(values / 2, 2)
    mean = SparseMatrix.from_entries((len(rows), len(rows)), *both)
    mean = mean.select(~is_dense[rows[mean.index]])
    first, second = mean.index.astype(np.intp), mean.entry_columns().astype(np.intp)
    return Pattern(first, second, mean.value, np.flatnonzero(is_dense))


def around(
    positions: tuple[Places, Places], wanted: Mask, few: Places, steps: Reals, ask: Difference
) -> Pattern:
    """The pairs of a `few` entries with the `wanted` ones, at one call for each column."""
    rows, columns = positions
    entries, parts = np.flatnonzero(wanted), [(rows[:0], rows[:0], np.zeros(0))]
    for column in np.unique(columns[few]):
        if found := ask(steps * (np.arange(len(steps)) == column)):
            for second in few[columns[few] == column]:
                first = entries[(found[1][entries] != 0) & (rows[entries] == rows[second])]
                values = found[1][first] / found[0][column]
                parts.append((first, np.full(len(first), second), values))
    first, second, values = map(np.concatenate, zip(*parts, strict=True))
    first, second, values = _each_once(first, second, values, len(rows))
    return Pattern(np.append(first, second), np.append(second, first), np.tile(values, 2), rows[:0])


def pairs_within(
    positions: tuple[Places, Places], wanted: Mask, triangle: SparseMatrix
) -> tuple[Places, Places]:
    """The pairs of wanted entries of one function whose columns the pattern joins."""
    rows, columns = positions
    entries, order = np.flatnonzero(wanted), triangle.column_count
    counts = np.diff(triangle.start)[columns[entries]]
    first = np.repeat(entries, counts)
    within = np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)
    sought = rows[first] * order + triangle.index[triangle.start[columns[first]] + within]
    entries = entries[np.argsort(rows[entries] * order + columns[entries])]
    keys = rows[entries] * order + columns[entries]
    place = np.minimum(keys.searchsorted(sought), len(keys) - 1)
    first, second = first[keys[place] == sought], entries[place[keys[place] == sought]]
    return np.append(first, second), np.append(second, first)


def _each_once(
    first: Places, second: Places, values: Reals, count: int
) -> tuple[Places, Places, Reals]:
    """The first reading of each pair of `count` entries, whichever way round it was read."""
    unordered = np.maximum(first, second) * count + np.minimum(first, second)
    once = np.unique(unordered, return_index=True)[1]
    return first[once], second[once], values[once]


def _parting_count(least: int, sampled: Places, changed: Places) -> int:
    """On a mesh the partners lie at a few distances, and some number of classes parts them all."""
    offsets = np.subtract.outer(changed, sampled).T
    distances, counts = np.unique(np.abs(offsets), return_counts=True)
    usual = [row[np.isin(np.abs(row), distances[counts >= USUAL_COUNT])] for row in offsets]
    tried = range(least, 2 * least + 1)
    return min(tried, key=lambda it: sum(len(row) - len(np.unique(row % it)) for row in usual))


def _shuffled(places: Places, seeded: random.Random) -> Places:
    return places[np.argsort(np.frombuffer(seeded.randbytes(8 * len(places)), "<u8"))]


def _count_partners(rows: Places, is_moved: Mask, has_changed: Mask) -> Reals:
    """For each function: how many entries one of its columns changes, on average."""
    own, lengths = np.bincount(rows, is_moved), np.bincount(rows)
    share = np.bincount(rows, has_changed) / np.maximum(lengths, 1)
    with np.errstate(divide="ignore"):  # if every entry has changed, there is no telling
        return np.asarray(-np.log1p(-share) * lengths / np.maximum(own, 1))  # the columns overlap


def _probe(
    involved: Places,
    entries: Places,
    count: int,
    steps: Reals,
    ask: Difference,
    seeded: random.Random,
) -> _Round | None:
    shuffled = _shuffled(involved, seeded)
    classes, labels = np.full(len(steps), -1, np.intp), np.ones(len(steps))
    classes[involved] = np.arange(len(involved)) % count
    labels[shuffled] = 1 + (1 + np.arange(len(shuffled))) / len(shuffled)
    made = _Round(classes, np.zeros((2, len(steps))), np.empty((2, count, len(entries))))
    for kind, stretched in enumerate((steps, steps * labels)):
        for number in range(count):
            if not (found := ask(stretched * (classes == number))):
                return None
            made.steps[kind] += found[0]
            made.changes[kind, number] = found[1][entries]
    return made


class _Peeling:
    def __init__(self, rows: Places, columns: Places, noise: Reals) -> None:
        self.rows, self.columns, self._noise = rows, columns, noise
        self._width = int(columns.max(initial=0)) + 1
        keys = rows * self._width + columns
        self._order = np.argsort(keys)
        self._keys = keys[self._order]
        self._rounds: list[_Round] = []
        self._found: list[tuple[Places, Places, Reals]] = []
        self._closeness, self._is_usual = 0.0, np.zeros(self._width, bool)
        self._size = np.zeros(len(rows))  # of all the changes of each entry in a round

    def add(self, made: _Round) -> Mask:
        """Returns the entries whose changes are still not explained."""
        self._size = np.maximum(self._size, np.abs(made.changes[0]).sum(axis=0))
        for pairs in self._found:
            self._take_out(made, *pairs)
        self._rounds.append(made)
        for _ in range(MOST_SWEEPS):
            if not sum(self._sweep(each) for each in self._rounds):
                break
        return self.left(SLIGHT)

    def pairs(self) -> tuple[Places, Places, Reals]:
        """A pair that was found by mistake has been found again, with the opposite value."""
        count = len(self.rows)
        own = np.arange(count)
        parts = (own, own, 0.0 * own), *self._found, self._guessed(), *self._with_hubs()
        first, second, values = map(np.concatenate, zip(*parts, strict=True))
        summed = SparseMatrix.from_entries((count, count), first, second, values)
        first, second = summed.index.astype(np.intp), summed.entry_columns().astype(np.intp)
        return first, second, summed.value

    def missing_per_entry(self, left: Mask) -> float:
        """From the share of the last round's classes that still hold one, for those `left`."""
        is_held = np.abs(self._rounds[-1].changes[0][:, left]) > SIGNAL * self._error[left]
        return -len(is_held) * math.log1p(-min(is_held.mean(), 1 - 1 / (2 * len(is_held) + 1)))

    @property
    def _error(self) -> Reals:
        return ACCURACY * self._size + self._noise

    def _sweep(self, made: _Round) -> int:
        error = self._error
        number, first = np.nonzero(np.abs(made.changes[0]) > SIGNAL * error)
        plain, stretched = made.changes[:, number, first]
        ratio = stretched / plain
        moved = np.flatnonzero((made.classes >= 0) & (made.steps[0] != 0))
        codes = 4 * made.classes[moved] + made.steps[1, moved] / made.steps[0, moved]
        order = np.argsort(codes)
        codes, wanted = codes[order], 4 * number + ratio.clip(0.5, 2.5)
        nearest = ((codes[1:] + codes[:-1]) / 2).searchsorted(wanted)
        column = moved[order[nearest]]
        keys = self.rows[first] * self._width + column
        place = np.minimum(self._keys.searchsorted(keys), len(self._keys) - 1)
        mismatch = np.abs(codes[nearest] - wanted) * np.abs(plain)
        second = self._order[place]
        is_found = (mismatch <= error[first]) & (self._keys[place] == keys)
        if len(made.changes[0]) == 1 and len(self._rounds) == 1:  # all else is likelier by chance
            is_found &= second == first
        elif is_found.any():
            size, offsets = self._size[first], column - self.columns[first]
            spacing = len(made.changes[0]) / len(codes) * np.abs(plain)  # of the labels
            is_found &= self._is_no_chance(mismatch / size, spacing / size, offsets, is_found)
        first, second = first[is_found], second[is_found]
        values = plain[is_found] / made.steps[0, column[is_found]]
        first, second, values = _each_once(first, second, values, len(self.rows))
        apart = first != second
        pairs = np.append(first, second[apart]), np.append(second, first[apart])
        self._found.append((*pairs, np.append(values, values[apart])))
        for each in self._rounds:
            self._take_out(each, *self._found[-1])
        return len(first)

    def _is_no_chance(self, mismatch: Reals, spacing: Reals, offsets: Places, among: Mask) -> Mask:
        """Two columns may pass for a third. A true match is far closer than chance makes likely, or
        lies at a usual distance from the diagonal.
        """
        self._closeness = self._closeness or float(np.quantile(mismatch[among], 0.3)) + ROUNDING
        distances = np.abs(offsets)
        counts = np.bincount(distances[among], minlength=self._width)
        self._is_usual |= counts >= max(USUAL_SHARE * len(self.rows), USUAL_COUNT)
        limit = np.minimum(CLOSE * self._closeness, CHANCE * spacing)
        is_close = (mismatch <= limit) & (self._closeness <= CHANCE * spacing)
        return np.asarray(is_close | self._is_usual[distances])

    def left(self, margin: float) -> Mask:
        left = [(np.abs(it.changes) > margin * self._error).any(axis=(0, 1)) for it in self._rounds]
        return np.asarray(np.any(left, axis=0))

    def _guessed(self) -> tuple[Places, Places, Reals]:
        """Terms too slight to have shown their labels are taken to lie at the usual distances."""
        offsets = np.flatnonzero(self._is_usual)
        offsets, first = np.append(offsets, -offsets), np.flatnonzero(self.left(SIGNAL))
        first, columns = (
            np.repeat(first, len(offsets)),
            np.add.outer(self.columns[first], offsets).ravel(),
        )
        keys = self.rows[first] * self._width + columns
        place = np.minimum(self._keys.searchsorted(keys), len(self._keys) - 1)
        exists = (self._keys[place] == keys) & (columns >= 0) & (columns < self._width)
        first, second = first[exists], self._order[place[exists]]
        return np.append(first, second), np.append(second, first), np.zeros(2 * len(first))

    def _with_hubs(self) -> Iterator[tuple[Places, Places, Reals]]:
        """A column with many partners, as in an arrowhead, hides those always in its class.

        They are among the entries that are left unexplained, so all of those are taken as partners.
        """
        left = np.flatnonzero(self.left(SLIGHT))
        found = np.concatenate([left, *(pairs[0] for pairs in self._found)])
        for hub in left[np.bincount(found)[left] > MOST_PARTNERS]:
            others = left[self.rows[left] == self.rows[hub]]
            hubs = np.full(len(others), hub)
            yield np.append(hubs, others), np.append(others, hubs), np.zeros(2 * len(others))

    def _take_out(self, made: _Round, first: Places, second: Places, values: Reals) -> None:
        columns = self.columns[second]
        for kind in range(2):
            terms = values * made.steps[kind, columns]
            np.subtract.at(made.changes[kind], (made.classes[columns], first), terms)
