"""The Newton equations of an interior method."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.interior.kernels import (
    SlackElimination,
    equilibrate,
    pair_greedily,
    rescale,
)
from pysnopt_cli.solver.interior.layout import Layout
from pysnopt_cli.solver.ldl.kernels import AssemblyTree, DelayError, SymmetricFactors

# Pivot thresholds, from the sparsest factors to the stablest. 0 is no pivoting at all.
THRESHOLDS = (0.0, 1e-8, 1e-6, 1e-4, 1e-2, 0.1)
# The test of a pivot depends on the scales. Once delayed pivots have swollen L by this factor, or
# the threshold has had to rise, each matrix is equilibrated first.
SWOLLEN, PASSES = 1.3, 3
# Factors that take this many multiply-adds a variable are worth a second ordering.
COSTLY = 2000.0
# Where pivoting is optional, a front takes no more delayed pivots than this, plus the order of a
# dense matrix that would cost about as much as all the rest.
FEW_DELAYS = 200
# Where it is not, such delays come from dependent rows. The equilibrated diagonal is then moved off
# zero by the first of these, or by a later one if that is unstable, and hardly a pivot fails.
STATIC_SHIFTS, STATIC_THRESHOLD = (1e-9, 1e-8, 1e-7, 1e-6), 1e-13


class Solution(NamedTuple):
    dv: Reals
    dy: Reals
    error: float  # the residual, as a multiple of what was allowed


class Step(NamedTuple):
    dv: Reals
    dy: Reals
    dt: Reals
    dz: Reals
    primal: float  # the longest lengths that keep the gaps and multipliers positive
    dual: float


def largest(values: Reals) -> float:
    return float(np.abs(values).max(initial=0.0))


class KKTSystem:
    """With v = (x, s), a diagonal D and a shift e >= 0, solves

        (H + D_x) dx - J'dy = b_x,     D_s ds + dy = b_s,     J dx - ds + e dy = -c.

    The slack of an equality row does not move. Eliminating the others leaves the matrix

        [ H + D_x        J'       ]
        [    J      -inv(D_s) - e ].
    """

    def __init__(self, layout: Layout, movable: Mask, control: RunControl, level: int) -> None:
        """`movable` marks the inequality rows, and `level` is the first of `THRESHOLDS` to use."""
        self.n, self.m = layout.n, layout.m
        self.level = level
        self._layout = layout
        self._is_settled, self._static = False, 0
        self._may_skip_pivoting = level == 0
        self._is_square = level > 0 and self.m - np.count_nonzero(movable) >= self.n
        layout.analyse(control)
        self._may_pair = layout.tree.work > COSTLY * layout.tree.order
        self._scales: Reals | None = None
        self._movable = movable.astype(float)
        self._control = control
        self._slacks = SlackElimination(self.n, self._movable)
        self._floor = np.empty(self.n + self.m)
        self._values = self._scaled_values = self._floor[:0]
        self.factors = self._factors_on(layout.tree)

    def _factors_on(self, tree: AssemblyTree) -> SymmetricFactors:
        control, layout = self._control, self._layout
        return SymmetricFactors(
            tree, layout.rows, layout.columns, control.poll, control.factor_storage, control.threads
        )

    def memory(self) -> Memory:
        """How much pivoting and scaling the factorizations have come to need."""
        swollen = self.factors.size > SWOLLEN * self.factors.tree.size
        is_scaled = self.level > 0 and (self._scales is not None or swollen)
        return {"needs": np.array([self.level, self._is_settled, is_scaled, self._static])}

    def recall(self, memory: Memory) -> None:
        level, is_settled, is_scaled, static = memory["needs"].tolist()
        self._static = range(len(STATIC_SHIFTS) + 1)[static]
        self.level, self._is_settled = range(len(THRESHOLDS))[level], bool(is_settled)
        self._scales = np.ones(self.n + self.m) if is_scaled and self.level else None

    def poll(self) -> None:
        self._control.poll()

    def factorize(
        self, values: Reals, curvature: Reals, shift: float, dual_shift: float, convex: bool = True
    ) -> None:
        """D is curvature + shift. Without pivoting, H must be convex and both shifts positive.

        If H may not be convex, more than m negative eigenvalues leave nothing to solve with.
        A retry with other shifts passes the same array of `values`, which keeps its scales.
        """
        self._is_convex = convex
        is_retry = values is self._values and not convex
        self._values, self._shifts = values, (shift, -dual_shift)
        self._diagonal = self._slacks.diagonal(curvature, shift, dual_shift)
        self._factorize(is_retry)

    def stabilize(self) -> bool:
        """Factorize again with a stricter threshold, if there is one."""
        if (
            self.level + 1 == len(THRESHOLDS)
            or self._is_settled
            or self._static == len(STATIC_SHIFTS)
        ):
            return False
        if self._static:
            self._static += 1
        else:
            self.level += 1
        self._factorize()
        return True

    def _factorize(self, is_retry: bool = False) -> None:
        try:
            self._factorize_at_level(is_retry)
        except DelayError:  # refinement will have to make up for the pivoting
            if self._may_skip_pivoting:
                self.level, self._is_settled, self._scales = 0, True, None
            else:
                self._static, self._scales = 1, None
            self._factorize_at_level()

    def _factorize_at_level(self, is_retry: bool = False) -> None:
        factors, layout, values, diagonal = self.factors, self._layout, self._values, self._diagonal
        if not self.level:
            self._floor[: self.n], self._floor[self.n :] = self._shifts
            factors.factorize_quasidefinite(values, diagonal, self._floor)
            return
        swollen = factors.size > SWOLLEN * factors.tree.size
        if self._may_pair and (self._is_square or factors.refused > factors.tree.order):
            factors = self.factors = self._paired() or factors
        scales = self._scales
        if (self.level > 1 or swollen or self._static) if scales is None else not is_retry:
            entries = layout.rows, layout.columns, values
            self._scales = scales = equilibrate(*entries, diagonal, PASSES)
            self._scaled_values = rescale(*entries, scales)
        if scales is not None:
            values, diagonal = self._scaled_values, diagonal * scales * scales
        threshold = THRESHOLDS[self.level]
        factors.most_delayed = FEW_DELAYS + int(factors.tree.work ** (1 / 3))
        if self._static:
            threshold, factors.most_delayed = STATIC_THRESHOLD, factors.tree.order
            diagonal[: self.n] += STATIC_SHIFTS[self._static - 1]
            diagonal[self.n :] -= STATIC_SHIFTS[self._static - 1]
        most_negative = None if self._is_convex else self.m
        factors.factorize(values, diagonal, threshold, most_negative)

    def _paired(self) -> SymmetricFactors | None:
        """For a matrix that needs many 2 by 2 pivots: keep each equation beside a large entry."""
        layout, self._may_pair = self._layout, False
        rows, columns = layout.rows, layout.columns
        equations = np.concatenate((np.zeros(self.n), 1 - self._movable))
        sizes = np.abs(self._values) * equations[rows]
        best = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        order = self.n + self.m
        mate = pair_greedily(order, rows[best], columns[best])
        tree = AssemblyTree(order, rows, columns, mate, self.poll)
        if tree.size > SWOLLEN * self.factors.size > 0:
            return None
        return self._factors_on(tree)

    def solve(self, b: Reals, c: Reals, dual_error: float, primal_error: float) -> Solution:
        """Refine until the first and the last equations have residuals within these errors.

        With both infinite, the residuals are not even measured.
        """
        slacks, scales = self._slacks, self._scales
        slacks.reduce(b, c, dual_error, primal_error)
        right, allowed = slacks.right, slacks.allowed
        if scales is not None:
            right *= scales
            allowed *= scales
        dv = self.factors.solve(right)
        error = (
            0.0 if dual_error == primal_error == np.inf else self.factors.refine(right, dv, allowed)
        )
        if scales is not None:
            dv *= scales
        return Solution(dv, slacks.expand(dv, b), error)

    def solve_many(self, b: Reals) -> tuple[Reals, Reals]:
        """dv and dy for each row of b, which has the leading columns' entries, and for c = 0."""
        n, scales = self.n, 1.0 if self._scales is None else self._scales
        right = np.zeros((n + self.m, len(b)))
        right[: b.shape[1]] = b.T
        dv = self.factors.solve_many((right.T * scales).T.copy()).T * scales
        dy = -dv[:, n:]
        dv[:, n:] *= self._slacks.inverse
        return dv, dy
