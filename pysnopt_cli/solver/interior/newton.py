"""Newton steps that lead downhill (Wächter and Biegler, Math. Prog. 106, 2006, section 3.1)."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.interior.kkt import KKTSystem, Solution, largest
from pysnopt_cli.solver.interior.low_rank import LowRankTerm
from pysnopt_cli.solver.interior.slack_form import SlackForm
from pysnopt_cli.solver.nonlinear.hessian.interface import Hessian
from pysnopt_cli.solver.nonlinear.scaled import Point

FIRST_SHIFT, LEAST_SHIFT, LARGEST_SHIFT = 1e-4, 1e-20, 1e30
FIRST_GROWTH, GROWTH, DECAY = 100.0, 8.0, 1 / 3
HASTENING, FASTEST_DECAY = 0.5, 0.03  # on the decay, for as long as each first try suffices
LARGE = 10.0  # a variable beyond this size is shifted less, as if it were scaled down to it
# After this many shifted steps, the shift moves to the variables that need it, but for this share.
PERSISTENT, LEAST_EVEN = 4, 0.02
ROUNDING = 1e-14  # added to the Hessian's diagonal, relatively: noise is not negative curvature
DUAL_SHIFT = 1e-9  # for dependent rows
DEGENERATE = 3  # iterations in a row that need the dual shift, after which it stays
ACCURACY = 1e-10  # the residual that refinement aims at, relative to the right-hand side
INACCURATE = 1e4  # times that, and relative to the solution too: the factors are unstable
LARGEST_GROWTH = 1e6  # a solution that is larger, relative to the right-hand side, excuses no more


class BreakdownError(Exception):
    """The interior method cannot go on. The text says why."""


class NewtonSystem:
    """Shifts the Hessian until the KKT matrix has n positive and m negative eigenvalues.

    That makes the Hessian positive definite on the null space of the Jacobian.
    """

    def __init__(self, form: SlackForm, hessian: Hessian) -> None:
        self.form, self.hessian = form, hessian
        self.shift = self._last_shift = self._dual_shift = 0.0
        self._dependent, self._decay = 0, DECAY
        self.least_shift, self._shifted = 0.0, 0
        self._had_to_grow = False
        self.curves_upwards = False  # the exact Hessian was last factorized, and needed no shift
        self._set_up()

    def factorize(self, point: Point, y: Reals, jacobian: Reals, curvature: Reals) -> None:
        """Where the Hessian is undefined, a multiple of the identity takes its place."""
        form, found = self.form, self.hessian.at(point, self.form.multipliers(y))
        if self.hessian.pattern is not form.hessian_pattern:
            form.lay_out(self.hessian.pattern)
            self._set_up()
        self._metric = np.maximum(np.abs(form.variables(point)) / LARGE, 1.0) ** -2.0
        self._vectors, self._signs = np.empty((0, 0)), np.empty(0)
        if found:
            values = found.values[form.layout.hessian_entries]
            values[self._diagonal] += ROUNDING * np.abs(values[self._diagonal])
            self._values = np.concatenate((values, jacobian))
            if self._shifted > PERSISTENT:
                self._aim_shift(values)
            if len(found.signs):
                kept = form.layout.kept_columns
                self._vectors = found.vectors[:, kept[kept < found.vectors.shape[1]]]
                self._signs = found.signs
        else:
            curvature += 1.0
            self._values = self._without_hessian(jacobian)
        # A shift that had to grow last time will hardly be unnecessary now.
        first = self.shift = max(DECAY * self.shift if self._had_to_grow else 0.0, self.least_shift)
        self._curvature, expected = curvature, self._decay * self._last_shift
        self._dual_shift = DUAL_SHIFT if self._dependent >= DEGENERATE else 0.0
        self._factorize()
        if self.kkt.factors.inertia[1] > self.kkt.m and self.hessian.doubt():
            self.factorize(point, y, jacobian, curvature)
            return
        self._correct_inertia()
        self._shifted = self._shifted + 1 if self.shift else self._shifted // 2
        self._had_to_grow = self.shift > max(first, expected) > 0
        # A shift that keeps sufficing at the first try falls ever faster, and an unused one fades.
        sufficed = 0 < self.shift <= max(first, expected)
        self._decay = max(self._decay * HASTENING, FASTEST_DECAY) if sufficed else DECAY
        self._last_shift = self.shift or max(
            self._last_shift * DECAY, min(self._last_shift, FIRST_SHIFT)
        )
        self._dependent = self._dependent + 1 if self._dual_shift else 0

    def squared_length(self, dv: Reals) -> float:
        return float(self._metric @ (dv * dv))

    def least_squares(self, jacobian: Reals, weights: Reals, dual_shift: float) -> KKTSystem:
        """The system with no Hessian, and positive weights on its diagonal."""
        self.kkt.factorize(self._without_hessian(jacobian), weights, 0.0, dual_shift)
        return self.kkt

    def solve(self, b: Reals, c: Reals) -> Solution:
        size = max(largest(b * self.form.movable), largest(c), np.finfo(float).tiny ** 0.5)
        while True:
            solution = self.kkt.solve(b, c, ACCURACY * size, ACCURACY * size)
            if solution.error <= INACCURATE or not self.kkt.m:  # definite factors are stable
                break
            growth = max(largest(solution.dv), largest(solution.dy)) / size
            if solution.error <= INACCURATE * min(growth, LARGEST_GROWTH):
                break
            if not self.kkt.stabilize():
                self._regularize(singular=True)
            self._correct_inertia()
        return self._low_rank.correct(solution) if self._low_rank else solution

    def _aim_shift(self, values: Reals) -> None:
        """Shift each variable in proportion to the entries that may make its row indefinite.

        An even shift makes the linear variables creep, for the sake of a few bilinear terms.
        """
        layout, sizes = self.form.layout, self._metric**-0.5
        rows, columns = layout.rows[: len(values)], layout.columns[: len(values)]
        terms = np.abs(values)
        terms[self._diagonal] = np.maximum(-values[self._diagonal], 0.0) / 2
        terms *= sizes[rows] * sizes[columns]
        reach = np.bincount(rows, terms, len(sizes)) + np.bincount(columns, terms, len(sizes))
        if reach.any():
            even = max(LEAST_EVEN, 0.5 ** (self._shifted - PERSISTENT))
            self._metric *= even + (1 - even) * reach / reach[reach > 0].mean()

    def _set_up(self) -> None:
        form, layout = self.form, self.form.layout
        self.kkt = KKTSystem(layout, form.movable[layout.n :], form.model.control, level=1)
        self._diagonal = (layout.rows == layout.columns).nonzero()[0]

    def _without_hessian(self, jacobian: Reals) -> Reals:
        return np.concatenate((np.zeros(len(self.form.layout.hessian_entries)), jacobian))

    def _factorize(self) -> None:
        self.kkt.factorize(
            self._values,
            self._curvature + self.shift * self._metric,
            0.0,
            self._dual_shift,
            convex=False,
        )

    def _correct_inertia(self) -> None:
        while (inertia := (kkt := self.kkt).factors.inertia) != (
            kkt.n,
            kkt.m,
            0,
        ) or not self._add_low_rank():
            self._regularize(singular=inertia[1] < kkt.m or self._is_surely_convex())
        self.curves_upwards = self.hessian.is_exact and not self.shift

    def _is_surely_convex(self) -> bool:
        """By Gershgorin's discs. Only dependent rows or rounding can then spoil the inertia."""
        layout, count = self.form.layout, len(self.form.layout.hessian_entries)
        rows, columns, terms = (
            layout.rows[:count],
            layout.columns[:count],
            np.abs(self._values[:count]),
        )
        terms[self._diagonal] = -self._values[self._diagonal] / 2
        radii = np.bincount(rows, terms, layout.n) + np.bincount(columns, terms, layout.n)
        diagonal = (self._curvature + self.shift * self._metric)[: layout.n]
        return not len(self._signs) and bool((diagonal > radii).all())

    def _add_low_rank(self) -> bool:
        """Whether the inertia is still right."""
        self._low_rank = (
            LowRankTerm(self.kkt, self._vectors, self._signs) if len(self._signs) else None
        )
        return not self._low_rank or self._low_rank.keeps_inertia

    def _regularize(self, singular: bool) -> None:
        self.kkt.poll()
        last = self._last_shift
        if singular and self.kkt.m and not self._dual_shift:
            self._dual_shift = DUAL_SHIFT
        elif singular and self.shift and self.kkt.stabilize():
            return
        elif not self.shift:
            self.shift = max(self._decay * last, LEAST_SHIFT) if last else FIRST_SHIFT
        else:
            self.shift *= GROWTH if self.shift < 1e5 * last else FIRST_GROWTH
        if self.shift > LARGEST_SHIFT:
            raise BreakdownError("no shift makes its equations solvable")
        self._factorize()
