"""The Hessian from first derivatives alone, as a sum of one small part for each function.

Every step gives each function its own secant equation, so the parts are learnt side by side
(Griewank and Toint 1982). Differences of gradients replace them when they predict badly, and the
steps that this has spoilt have come to cost what the differences do.

The nonlinear entries are the derivatives that change near the first point, or later in the run. A
short function gets a dense block, and a longer one is probed for a sparse pattern. Differences are
over a colouring (Coleman and More 1984). In SQP, BFGS stands in for a subproblem that is not
convex.
"""

import random

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.functions import Parts
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.nonlinear.groups import Places, entry_positions, parts_of
from pysnopt_cli.solver.nonlinear.hessian.bfgs import LimitedMemory
from pysnopt_cli.solver.nonlinear.hessian.elements import Elements
from pysnopt_cli.solver.nonlinear.hessian.interface import Curvature, Hessian, diagonal_pattern
from pysnopt_cli.solver.nonlinear.hessian.sparsity import (
    around,
    by_columns,
    find_pattern,
    pairs_within,
)
from pysnopt_cli.solver.nonlinear.moves import displacement, random_shares
from pysnopt_cli.solver.nonlinear.remembered import evaluation_memory, recall_evaluation
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.nonlinear.trail import Evaluation
from pysnopt_cli.solver.recall import like, recall_into, snapshot

LARGEST_BLOCK = 30  # variables; the Hessian of a function of more is searched for its pattern
ROUNDING = 1e-12  # of a function's largest derivative: a smaller change in another is none
INTERVAL, WIDEST_INTERVAL = 1e-8, 1e-2  # of 1 + |x|, for differences of gradients
NARROWEST = 1e-2  # of INTERVAL, for derivatives that vary fast
NEARBY = 1e-4  # of 1 + |x|: how far from the first point the structure is looked for
# Relative errors in the secant equations, summed since the last differences: one that spoils no
# ordinary step, and one that does not even explain the need for a shift.
ACCURATE, EXACT = 1e-3, 1e-5
CONSTANT = 1e-6  # that error near the first point: a third derivative causes about NEARBY
FINE_MESH = 2500  # variables; the condition number grows with their square, and an error's harm too
PRICE = 0.5  # of a difference, in spoilt steps
SPARSE_DISCOUNT = 0.7  # on that: the update of a large sparse part learns little
FIRST_CREDIT = 6.0  # the steps that having no differences at all is expected to spoil
DOUBT_PRICE = 0.2  # of a difference, in steps of any kind, when a shift is suddenly needed
BELIED = 1e-2  # the relative error in a further difference that shows a pattern to be incomplete
MOST_SEARCHES = 3
SUSPICIOUS = 3  # steps in a row from fresh differences that were cut, though they needed no shift
FEW, FEW_SHARE = 16, 0.02  # of the entries: so few that a pattern fails to explain are moved alone
# Probes miss slight terms, and rounding blurs others, which an ill-conditioned model cannot spare.
# After this many poor steps for each column, the pattern is sought again, with a wider interval.
POOR_STEPS, LEAST_POOR, WIDER_INTERVAL = 0.25, 50, 1e-6
_MASKS = "_varies", "_is_dense", "_is_searched"


class StructuredHessian(Hessian):
    def __init__(self, model: ScaledModel, price: float | None = None, dense: bool = False) -> None:
        """`price` is that of a difference. If `dense`, no function is searched for its pattern."""
        self._model, self._price = model, PRICE if price is None else price
        self._positions = self._rows, self._columns = entry_positions(model.gate.functions)
        self._order = model.nonlinear_columns
        self._units = model.column_units[self._columns]
        self._is_movable = (model.lower < model.upper)[self._columns]
        self._largest_block = self._order if dense else LARGEST_BLOCK
        self._varies = self._is_movable & dense
        self._is_dense = np.zeros(model.nonlinear_rows + 1, bool)  # and too long for a block
        self._is_searched = self._is_dense.copy()
        self._known: tuple[Places, Places] = self._rows[:0], self._rows[:0]
        self._searches, self._interval = 0, INTERVAL
        self._poor_steps, self._failures, self._is_thorough = 0, 0, False
        self._remainder: LimitedMemory | None = None
        self._last: Point | None = None
        self._spoilt = self._drift = 0.0  # steps and summed errors, since the last differences
        self._steps_since, self._was_held_back = 0, False
        self._is_stale, self._has_learnt = dense, False
        self._wants_a_look = not dense
        self._is_warm = model.gate.is_restart  # its first point may be optimal, and need no Hessian
        self._is_square = np.count_nonzero(model.lower == model.upper) >= model.column_count
        self._differenced: Point | None = None
        self._elements = Elements(self._positions, self._rows[:0], self._known)
        self.pattern = diagonal_pattern(self._order)
        self._lay_out()

    @property
    def is_fresh(self) -> bool:
        return not self._has_learnt

    @property
    def is_dense(self) -> bool:
        return self._remainder is not None

    def at(self, point: Point, pi: Reals) -> Curvature:
        model, rows = self._model, self._model.nonlinear_rows
        weights = np.append(-pi[:rows] / model.row_units[:rows], model.weight)
        if point is not self._last:
            self.flags = "p  "
        if self._wants_a_look and self._is_square and not (point.gradient.any() or pi.any()):
            return Curvature(self._constant.copy())  # the rows alone decide the step
        if self._wants_a_look and (point is not self._last if self._last else not self._is_warm):
            self._look_around(point)
        elif self._last and point is not self._last:
            self._learn(self._last, point, weights)
        self._last = point
        if self._poor_steps > max(POOR_STEPS * self._order, LEAST_POOR) and not self._is_thorough:
            self._search_thoroughly(point)
        if self._is_stale:
            self._take_differences(point)
        elements = self._elements
        terms = elements.values[self._lower] * weights[self._lower_rows]
        values = self._constant + np.bincount(self._slots, terms, len(self._constant))
        values[self._diagonal] += self.is_fresh
        if not self._remainder:
            return Curvature(values)
        rest = self._remainder.at(point, pi)
        values[self._diagonal] += rest.values * self._in_remainder
        return rest._replace(values=values)

    def update(self, old: Point, new: Point, pi: Reals, length: float, shift: float) -> None:
        self._was_held_back = shift > 0
        self._poor_steps += bool(shift > 0 or length < 1)
        if old is self._differenced:
            self._failures = self._failures + 1 if length < 1 and not shift else 0

    def doubt(self) -> bool:
        is_sudden = self._drift > EXACT and not self._was_held_back
        self._is_stale = is_sudden and self._affords(self._steps_since / DOUBT_PRICE)
        return self._is_stale

    def reset(self) -> bool:
        had_pairs = bool(self._remainder and self._remainder.reset())
        if self._has_learnt and self._differenced is not self._last and self._price < np.inf:
            self._is_stale = True
        return self._is_stale or had_pairs

    def memory(self) -> Memory:
        return {
            **snapshot(self, *_MASKS),
            "first": self._known[0],
            "second": self._known[1],
            "values": self._elements.values.copy(),
            "is_zero": self._elements.is_zero,
            "is_differenced": np.array(self._differenced is self._last),
            **nested(
                remainder=self._remainder.memory() if self._remainder else None,
                last=evaluation_memory(self._last.evaluation) if self._last else None,
            ),
        }

    def recall(self, memory: Memory, point: Point) -> None:
        recall_into(self, memory, *_MASKS)
        entries, remainder = np.arange(len(self._rows)), part(memory, "remainder")
        self._known = entries[memory["first"]], entries[memory["second"]]
        if len(memory["values"]) or remainder:
            self._find_structure(point)
        self._elements.values[:] = like(self._elements.values, memory["values"])
        self._elements.set_zeros(like(self._elements.is_zero, memory["is_zero"]))
        if self._remainder:
            self._remainder.recall(remainder, point)
        if last := part(memory, "last"):
            found = recall_evaluation(self._model.gate, last)
            self._last = point if found.x is point.evaluation.x else self._model.view(found)
        self._differenced = self._last if memory["is_differenced"] else None

    def _look_around(self, point: Point) -> None:
        """Find the structure a little way from the first point, where terms often vanish."""
        self._wants_a_look = False
        model, shares = self._model, random_shares(self._order, random.Random(0))
        move = displacement(model, point.x, NEARBY * shares * (1 + np.abs(point.x[: self._order])))
        if not (
            found := model.gate.explore((point.x + move) * model.column_units, derivatives=True)
        ):
            return
        now = self._derivatives(found)
        self._varies |= self._is_movable & (
            np.abs(now - self._derivatives(point.evaluation)) > self._noise(now)
        )
        self._choose_interval(point.x, move, now, now - self._derivatives(point.evaluation))
        self._find_structure(near := model.view(found))
        if not (self._varies & ~self._is_searched[self._rows]).any():
            self._has_learnt = bool(self._varies.any())  # the search has found the values too
        elif self._affords(FIRST_CREDIT):
            self._take_differences(near)
        change = (now - self._derivatives(point.evaluation)) * self._is_movable

        def unexplained() -> Mask:
            missed = np.abs(change - self._elements.times(near.x - point.x))
            return np.asarray(missed > CONSTANT * np.abs(change).max(initial=0.0))

        self._complete(near, unexplained())
        self.seems_constant = self._has_learnt and not unexplained().any()

    def _complete(self, point: Point, is_unexplained: Mask) -> bool:
        """Probes miss a term that is slight beside its neighbours. False if there are many such."""
        wanted = self._varies & (self._is_searched & ~self._is_dense)[self._rows]
        few = np.flatnonzero(is_unexplained & wanted)
        if not 0 < len(few) <= min(FEW, FEW_SHARE * np.count_nonzero(wanted)):
            return False
        base = self._derivatives(point.evaluation)
        found = around(
            self._positions,
            wanted,
            few,
            self._steps(point),
            lambda it: self._change(point, base, it),
        )
        self._known = (
            np.append(self._known[0], found.first),
            np.append(self._known[1], found.second),
        )
        self._find_structure(point)
        elements = self._elements
        elements.values[np.isin(elements.first, few) | np.isin(elements.second, few)] = 0.0
        elements.set_values(found.first, found.second, found.values)
        return True

    def _derivatives(self, at: Evaluation) -> Reals:
        return np.asarray(np.append(at.values.jacobian, at.values.gradient) * self._units)

    def _learn(self, old: Point, new: Point, weights: Reals) -> None:
        move, now = new.x - old.x, self._derivatives(new.evaluation)
        if not move[: self._order].any():
            return
        change = (now - self._derivatives(old.evaluation)) * self._is_movable
        noise = self._noise(now)
        if ((np.abs(change) > noise) & ~self._varies).any():
            self._varies |= np.abs(change) > noise
            self._find_structure(new)
        self._choose_interval(new.x, move, now, change)
        is_rest = self._is_dense[self._rows]
        residual = change - self._elements.times(move)
        residual[(np.abs(residual) <= noise) | is_rest] = 0.0
        self._elements.update(move, residual)

        s, weighted = move[: self._order], weights[self._rows]
        y, missed = (
            np.bincount(self._columns, weighted * it, self._order) for it in (change, residual)
        )
        if self._remainder:
            rest = np.bincount(self._columns, weighted * change * is_rest, self._order)
            self._remainder.learn(s * self._in_remainder, rest.astype(float), 1.0)
        error = float(np.linalg.norm(missed) / max(np.linalg.norm(y), np.finfo(float).tiny))
        self._drift, self._steps_since = self._drift + error, self._steps_since + 1
        if self._has_learnt and self._drift > (EXACT if self._was_held_back else ACCURATE):
            harm = error * max(self._order / FINE_MESH, 1.0) ** 2
            self._spoilt += 1.0 if self._was_held_back else min(harm, 1.0)
        self._has_learnt = True
        self._is_stale |= self._drift > EXACT and self._spoilt > 0 and self._affords(self._spoilt)

    def _affords(self, credit: float) -> bool:
        """Whether differences cost no more than this many steps."""
        price = self._price * (SPARSE_DISCOUNT if self._elements.has_sparse_part else 1.0)
        return price < np.inf and price * (self._elements.colours.max(initial=-1) + 1) <= credit

    def _choose_interval(self, x: Reals, move: Reals, derivatives: Reals, change: Reals) -> None:
        """Derivatives that vary slowly need a wider one, or their changes are lost in rounding."""
        if seen := np.abs(change).max(initial=0.0):
            size = np.abs(derivatives[self._varies]).max(initial=0.0)
            scale = float(np.abs(move / (1 + np.abs(x))).max() * size / seen)
            usual = WIDER_INTERVAL if self._is_thorough else INTERVAL
            self._interval = min(usual * max(scale, scale**0.5, NARROWEST), WIDEST_INTERVAL)

    def _noise(self, derivatives: Reals) -> Reals:
        largest = np.zeros(len(self._is_dense))
        np.maximum.at(largest, self._rows, np.abs(derivatives))
        return np.where(
            self._varies, ROUNDING / 100 * np.abs(derivatives), ROUNDING * largest[self._rows]
        )

    def _find_structure(self, point: Point) -> None:
        """After more entries have been seen to vary, or a pattern has proved incomplete."""
        rows, varies, stated = self._rows, self._varies, self._model.gate.functions.stated_pattern()
        is_long = np.bincount(rows, varies, len(self._is_dense)) > self._largest_block
        found = None
        if stated:
            self._known, is_long = (
                pairs_within(self._positions, varies, stated),
                np.ones_like(is_long),
            )
        elif (wanted := varies & (is_long & ~self._is_searched)[rows]).any():
            self._is_searched |= is_long
            self._searches += 1
            base = self._derivatives(point.evaluation)
            found = (by_columns if self._is_thorough else find_pattern)(
                self._positions,
                wanted,
                np.abs(base),
                self._steps(point),
                lambda it: self._change(point, base, it),
            )
            self._is_dense[found.dense_rows] = True
            self._known = (
                np.append(self._known[0], found.first),
                np.append(self._known[1], found.second),
            )
        own = np.flatnonzero(varies & (is_long & ~self._is_dense)[rows])
        keys = np.unique(
            np.append(self._known[0] * len(rows) + self._known[1], own * (len(rows) + 1))
        )
        first, second = np.divmod(keys[~self._is_dense[rows[keys // len(rows)]]], len(rows))
        before = self._elements
        self._elements = Elements(
            self._positions, np.flatnonzero(varies & ~is_long[rows]), (first, second)
        )
        self._elements.set_values(before.first, before.second, before.values)
        if found:
            self._elements.set_values(found.first, found.second, found.values)
        rest = self._columns[varies & self._is_dense[rows]]
        self._in_remainder = np.bincount(rest, minlength=self._order) > 0
        self._remainder = (self._remainder or LimitedMemory(self._model)) if len(rest) else None
        self._lay_out()

    def _search_thoroughly(self, point: Point) -> None:
        self._poor_steps = 0
        if self._price < np.inf and self._is_searched.any():
            self._is_thorough, self._searches = True, MOST_SEARCHES
            self._interval = min(self._interval * WIDER_INTERVAL / INTERVAL, WIDEST_INTERVAL)
            self._is_searched[:] = self._is_dense[:] = False
            self._find_structure(point)
            self._spoilt = self._drift = 0.0

    def _lay_out(self) -> None:
        """The sum's pattern, with the diagonal and the model's quadratic term."""
        model, elements, order = self._model, self._elements, self._order
        down, across = self._columns[elements.first], self._columns[elements.second]
        self._lower = np.flatnonzero(down >= across)
        self._lower_rows = self._rows[elements.first[self._lower]]
        parts = [np.arange(order) * (order + 1), (across * order + down)[self._lower]]
        terms = np.zeros(0)
        if quadratic := model.gate.problem.quadratic:
            quadratic = quadratic.select(quadratic.index >= quadratic.entry_columns())
            down, across = (
                quadratic.index.astype(np.intp),
                quadratic.entry_columns().astype(np.intp),
            )
            terms = (
                model.weight
                * quadratic.value
                * model.column_units[down]
                * model.column_units[across]
            )
            parts.append(across * order + down)
        assert self.pattern
        earlier = self.pattern.entry_columns().astype(np.intp) * order + self.pattern.index
        keys, places = np.unique(np.concatenate((*parts, earlier)), return_inverse=True)
        self._diagonal, self._slots, fixed, _ = np.split(
            places, np.cumsum([order, len(self._lower), len(terms)])
        )
        self._constant = np.bincount(fixed, terms, len(keys)).astype(float)
        if len(keys) > len(earlier):
            across, down = np.divmod(keys, order)
            self.pattern = SparseMatrix.from_entries(
                (order, order), down, across, np.zeros(len(keys))
            )

    def _steps(self, point: Point) -> Reals:
        """Away from the nearer bound, and short of the other even when doubled."""
        model, x = self._model, point.x
        below, above = x - model.lower[: len(x)], model.upper[: len(x)] - x
        length = np.minimum(self._interval * (1 + np.abs(x)), np.maximum(below, above) / 2)
        return np.asarray(np.where(above < below, -length, length))

    def _change(self, point: Point, base: Reals, wish: Reals) -> tuple[Reals, Reals] | None:
        """A function is not called if the move leaves all its nonlinear variables alone."""
        x, gate, units = point.x + wish, self._model.gate, self._model.column_units
        rows = self._rows[self._varies & (wish[self._columns] != 0)]
        needed = parts_of(gate.functions, rows) if len(rows) else Parts.BOTH
        is_needed = (self._rows < gate.nonlinear_rows) == (needed is Parts.CONSTRAINTS)
        if needed is Parts.BOTH or is_needed.all():
            found = gate.explore(x * units, derivatives=True)
            return found and (x - point.x, self._derivatives(found) - base)
        if (entries := gate.explore_part(x * units, needed)) is None:
            return None
        change = np.zeros(len(base))
        change[is_needed] = entries * self._units[is_needed] - base[is_needed]
        return x - point.x, change

    def _take_differences(self, point: Point) -> None:
        is_first = not self._has_learnt  # any pattern has then just been found at this point
        is_suspect = self._failures >= SUSPICIOUS
        self._failures *= not is_suspect
        self._is_stale, self._spoilt, self._differenced, self._has_learnt = False, 0.0, point, True
        self._drift, self._steps_since = 0.0, 0
        if not len(self._elements.values):
            self._find_structure(point)
        elements, steps, base = (
            self._elements,
            self._steps(point),
            self._derivatives(point.evaluation),
        )
        colours = np.append(elements.colours, np.full(len(steps) - len(elements.colours), -1))
        taken, changes = (
            np.zeros(len(steps)),
            np.full((colours.max(initial=-1) + 1, len(base)), np.nan),
        )
        for number in range(len(changes)):
            if found := self._change(point, base, steps * (colours == number)):
                taken += found[0]
                changes[number] = found[1]
        elements.set_from_differences(taken, changes)
        self.flags = "d  "
        is_checked = self._is_searched & ~self._is_dense
        if is_checked.any() and not is_first and (self._searches < MOST_SEARCHES or is_suspect):
            self._check_patterns(point, base, steps, is_checked)

    def _check_patterns(self, point: Point, base: Reals, steps: Reals, rows: Mask) -> None:
        """One more difference. A pattern that was found where terms vanish may lack them."""
        wish = steps * np.abs(random_shares(len(steps), random.Random(self._searches)))
        if not (found := self._change(point, base, wish)):
            return
        residual = np.abs(found[1] - self._elements.times(found[0]))
        missed, whole = (
            np.bincount(self._rows, it * self._is_movable, len(rows))
            for it in (residual, np.abs(found[1]))
        )
        allowed = BELIED * self._elements.terms(found[0]) + self._noise(base)
        if self._complete(point, residual > allowed):
            return
        belied = rows & (missed > BELIED * whole)
        if not belied.any() or self._searches >= MOST_SEARCHES:
            self._searches += 1
            return
        self._is_searched &= ~belied
        self._varies |= (found[1] != 0) & self._is_movable & belied[self._rows]
        self._find_structure(point)
