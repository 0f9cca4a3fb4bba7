"""The Newton equations of an interior method."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.interior.kernels import equilibrate, pair_greedily, rescale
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
        self._is_settled = False
        self._may_skip_pivoting = level == 0
        self._is_square = level > 0 and self.m - np.count_nonzero(movable) >= self.n
        self._may_pair = layout.tree.work > COSTLY * layout.tree.order
        self._scales: Reals | None = None
        self._movable = movable.astype(float)
        self._control = control
        self._allowed = np.empty(self.n + self.m)
        self.factors = SymmetricFactors(
            layout.tree, layout.rows, layout.columns, self.poll, control.factor_storage
        )

    def poll(self) -> None:
        self._control.poll()

    def factorize(
        self, values: Reals, curvature: Reals, shift: float, dual_shift: float, convex: bool = True
    ) -> None:
        """D is curvature + shift. Without pivoting, H must be convex and both shifts positive.

        If H may not be convex, more than m negative eigenvalues leave nothing to solve with.
        """
        self._is_convex = convex
        self._values, self._shifts = values, (shift, -dual_shift)
        self._diagonal = diagonal = curvature + shift
        slacks = diagonal[self.n :]
        self._inverse = self._movable / np.maximum(slacks, np.finfo(float).tiny ** 0.5)
        np.subtract(-dual_shift, self._inverse, out=slacks)
        self._factorize()

    def stabilize(self) -> bool:
        """Factorize again with a stricter threshold, if there is one."""
        if self.level + 1 == len(THRESHOLDS) or self._is_settled:
            return False
        self.level += 1
        self._factorize()
        return True

    def _factorize(self) -> None:
        try:
            self._factorize_at_level()
        except DelayError:  # refinement will have to make up for the pivoting
            self.level, self._is_settled, self._scales = 0, True, None
            self._factorize_at_level()

    def _factorize_at_level(self) -> None:
        factors, layout, values, diagonal = self.factors, self._layout, self._values, self._diagonal
        if not self.level:
            floor = np.repeat(self._shifts, (self.n, self.m))
            factors.factorize_quasidefinite(values, diagonal, floor)
            return
        swollen = factors.size > SWOLLEN * factors.tree.size
        if self._may_pair and (self._is_square or factors.refused > factors.tree.order):
            factors = self.factors = self._paired() or factors
        if self._scales is not None or self.level > 1 or swollen:
            self._scales = scales = equilibrate(
                layout.rows, layout.columns, values, diagonal, PASSES
            )
            values = rescale(layout.rows, layout.columns, values, scales)
            diagonal = diagonal * scales * scales
        if self._may_skip_pivoting:
            factors.most_delayed = FEW_DELAYS + int(factors.tree.work ** (1 / 3))
        most_negative = None if self._is_convex else self.m
        factors.factorize(values, diagonal, THRESHOLDS[self.level], most_negative)

    def _paired(self) -> SymmetricFactors | None:
        """For a matrix that needs many 2 by 2 pivots: keep each equation beside a large entry."""
        layout, self._may_pair = self._layout, False
        rows, columns = layout.rows, layout.columns
        equations = np.concatenate((np.zeros(self.n), 1 - self._movable))
        sizes = np.abs(self._values) * equations[rows]
        best = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        order = self.n + self.m
        tree = AssemblyTree(order, rows, columns, pair_greedily(order, rows[best], columns[best]))
        if tree.size > SWOLLEN * self.factors.size > 0:
            return None
        return SymmetricFactors(tree, rows, columns, self.poll, self._control.factor_storage)

    def solve(self, b: Reals, c: Reals, dual_error: float, primal_error: float) -> Solution:
        """Refine until the first and the last equations have residuals within these errors."""
        n, right, allowed, scales = self.n, b.copy(), self._allowed, self._scales
        right[n:] *= self._inverse
        right[n:] -= c
        allowed[:n], allowed[n:] = dual_error, primal_error
        if scales is not None:
            right *= scales
            allowed *= scales
        dv = self.factors.solve(right)
        error = self.factors.refine(right, dv, allowed)
        if scales is not None:
            dv *= scales
        dy = -dv[n:]
        dv[n:] += b[n:]
        dv[n:] *= self._inverse
        return Solution(dv, dy, error)

    def solve_many(self, b: Reals) -> tuple[Reals, Reals]:
        """dv and dy for each row of b, which has the leading columns' entries, and for c = 0."""
        n, scales = self.n, 1.0 if self._scales is None else self._scales
        right = np.zeros((n + self.m, len(b)))
        right[: b.shape[1]] = b.T
        dv = self.factors.solve_many((right.T * scales).T.copy()).T * scales
        dy = -dv[:, n:]
        dv[:, n:] *= self._inverse
        return dv, dy
