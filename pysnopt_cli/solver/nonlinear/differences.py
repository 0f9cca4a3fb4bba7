"""Estimates of the derivatives that the functions do not supply.

No difference leaves the bounds, so a fixed column's estimates are zero.
"""

import random
from collections.abc import Callable

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.functions import FunctionValues, Parts
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.nonlinear.groups import Group, Places, entry_positions, group_entries
from pysnopt_cli.solver.nonlinear.intervals import IntervalSearch, table_noise
from pysnopt_cli.solver.nonlinear.moves import displacement, random_shares

FORWARD, CENTRAL, NARROW = range(3)  # the stages; each is used when the one before falls short
NARROWER = 0.1  # the default interval allows for functions far less accurate than most are
LAST_RESORT = 1e-3  # the share of the usual interval to try when both sides are undefined
TABLE_LENGTH = 7  # values along a line, from which the noise is estimated
TABLE_SPACING = 0.1  # of the central intervals, so that curvature does not pass for noise
NOISIER = 10.0  # times what was assumed: the intervals are then chosen again
MOST_SEARCHES = 3
OFFSET = 1e3  # times its length: a value that says nothing of a column's scale
EPSILON = float(np.finfo(float).eps)


class Differences:
    """Column j's interval is a share of its own of typical_j + |x_j|, unless an option sets it."""

    def __init__(
        self,
        problem: Problem,
        control: RunControl,
        sample: Callable[[Reals, Parts], Reals | None],
        typical: Reals,
    ) -> None:
        """`sample` gives the rows' values and then the objective's. `typical` may change."""
        assert problem.functions
        self.stage = FORWARD
        self.forward_calls = self.central_calls = 0
        self._problem, self._functions, self._options = problem, problem.functions, control.options
        self._sample, self._typical = sample, typical
        self._grouped: tuple[bytes, list[Group]] = b"", []
        self._chosen_for = -1  # the stage whose intervals these are
        self._offset: Reals | None = None
        self._shares = np.ones((2, 1))  # of the forward intervals, and of the central ones
        self._noise = np.zeros(self._functions.constraint_count + 1)  # as measured
        # Of a column that is far from its origin, as a date is: the length on which functions bend.
        self.lengths = np.full(len(typical), np.inf)

    def refine(self) -> bool:
        """Go on to the next stage. False if none is left."""
        fixed = self._options.changed("function_precision") or self._is_set(central=True)
        if self.stage >= (CENTRAL if fixed else NARROW):
            return False
        self.stage += 1
        return True

    def fill(self, x: Reals, values: FunctionValues) -> FunctionValues | None:
        """Replace each derivative that is not finite. None if that proves impossible."""
        derivatives = np.concatenate((values.jacobian, values.gradient))
        missing = ~np.isfinite(derivatives)
        if not missing.any():
            return values
        derivatives[missing] = 0.0
        groups, base = self._groups(missing), np.append(values.constraints, values.objective)
        central, slopes = self.stage > FORWARD, None
        if self._chosen_for != self.stage and groups and not self._is_set(central):
            slopes = self._choose_intervals(x, values, groups)
        for group in groups:
            found = None if slopes is None else slopes[group.entries]
            if found is None or not np.isfinite(found).all():
                found = self._estimate(x, base, group, central)
            if found is None or not np.isfinite(found).all():
                return None
            derivatives[group.entries] = found
        split = len(values.jacobian)
        return values._replace(jacobian=derivatives[:split], gradient=derivatives[split:])

    def uncertainty(self, x: Reals, supplied: FunctionValues, weights: Reals) -> Reals:
        """For each column: what the noise may do to the weighted sum of its central estimates."""
        rows, columns = entry_positions(self._functions)
        missing = ~np.isfinite(np.concatenate((supplied.jacobian, supplied.gradient)))
        total = np.bincount(columns, (np.abs(weights) * self._noise)[rows] * missing, len(x))
        return np.asarray(total / self.intervals(x, central=True))

    def intervals(self, x: Reals, central: bool) -> Reals:
        options = self._options
        default = options.central_difference_interval if central else options.difference_interval
        if self._is_set(central):
            return np.asarray(default * (1 + np.abs(x)))
        if self._offset is None:
            return np.asarray(default * (np.minimum(self._typical, 1.0) + np.abs(x)))
        return np.asarray(self._shares[int(central)] * (self._offset + np.abs(x)))

    def _is_set(self, central: bool) -> bool:
        return self._options.changed("central_" * central + "difference_interval")

    def _groups(self, missing: Mask) -> list[Group]:
        if missing.tobytes() != self._grouped[0]:
            columns = entry_positions(self._functions)[1]
            movable = self._problem.lower[columns] < self._problem.upper[columns]
            self._grouped = missing.tobytes(), group_entries(self._functions, missing & movable)
        return self._grouped[1]

    def _choose_intervals(self, x: Reals, values: FunctionValues, groups: list[Group]) -> Reals:
        """Returns the slopes that were found on the way, or NaN."""
        options, problem, n = self._options, self._problem, len(x)
        base = np.append(values.constraints, values.objective)
        self._chosen_for, self._offset = self.stage, None
        first = self.intervals(x, central=True) * (NARROWER if self.stage == NARROW else 1.0)
        rows = slice(n, n + len(values.constraints))
        activity = problem.matrix.times(x)[: len(values.constraints)] + values.constraints
        violated = np.append((activity < problem.lower[rows]) | (activity > problem.upper[rows]), 0)
        offset = np.minimum(self._typical, 1.0)
        for _ in range(MOST_SEARCHES):
            assumed = np.maximum(options.function_precision * np.abs(base), self._noise)
            search = IntervalSearch(self._functions, groups, x, offset + np.abs(x), assumed)
            search.run(lambda group, h: self._parabola(x, base, group, h), first, violated > 0)
            if self.stage == FORWARD:
                break
            self._noise = np.maximum(
                self._measure_noise(x, base, search.central), EPSILON * abs(base)
            )
            if not (self._noise > NOISIER * assumed).any():
                break
        ratio = options.difference_interval / options.central_difference_interval
        self._shares = np.array([search.forward(ratio), search.central]) / (offset + np.abs(x))
        self._offset, lengths = offset, np.maximum(search.lengths(base), 1.0)
        if self.stage == FORWARD:  # later on, a flat minimum would pass for a short length
            self.lengths = np.where(OFFSET * lengths < np.abs(x), lengths, np.inf)
        return np.asarray(search.slopes)

    def _measure_noise(self, x: Reals, base: Reals, intervals: Reals) -> Reals:
        order, steps = self._functions.variable_count, TABLE_LENGTH - 1
        wish = TABLE_SPACING * steps * intervals[:order] * random_shares(order, random.Random(0))
        move = displacement(self._problem, x, wish) / steps
        grid = np.spacing(
            np.abs(x) + steps * np.abs(move)
        )  # or the rounding of the points would pass for noise
        move = np.trunc(move / grid) * grid
        self.central_calls += steps
        table = [self._sample(x + k * move, Parts.BOTH) for k in range(1, TABLE_LENGTH)]
        defined = [values for values in table if values is not None]
        return table_noise(np.array([base, *defined])) if len(defined) == steps else 0 * base

    def _estimate(self, x: Reals, base: Reals, group: Group, central: bool) -> Reals | None:
        if central:
            step = self.intervals(x, central=True)[group.columns]
            if found := self._parabola(x, base, group, step):
                return found[0]
        step = self.intervals(x, central=False)[group.columns]
        below, above = self._room(x, group.columns)
        step[(above < step) & (above < below)] *= -1
        for factor in (1.0, -1.0, LAST_RESORT, -LAST_RESORT):
            self.forward_calls += 1
            if found := self._change(x, base, group, factor * step):
                return found[0] / found[1]
        return None

    def _parabola(
        self, x: Reals, base: Reals, group: Group, step: Reals
    ) -> tuple[Reals, Reals] | None:
        """Each entry's first and second derivatives, from the changes da, db over steps a, b:

        (b^2 da - a^2 db) / (a b (b - a))   and   2 (a db - b da) / (a b (b - a)).
        """
        below, above = self._room(x, group.columns)
        one_sided = np.minimum(step, np.maximum(below, above) / 2) * np.where(above < below, -1, 1)
        two_sided = np.minimum(below, above) >= step
        self.central_calls += 2
        near = self._change(x, base, group, np.where(two_sided, step, one_sided))
        far = self._change(x, base, group, np.where(two_sided, -step, 2 * one_sided))
        if not near or not far or (near[1] == far[1]).any():
            return None
        (da, a), (db, b) = near, far
        return (b * da / a - a * db / b) / (b - a), 2 * (db / b - da / a) / (b - a)

    def _change(
        self, x: Reals, base: Reals, group: Group, step: Reals
    ) -> tuple[Reals, Reals] | None:
        """For each entry, the change in its row and the step that was really taken."""
        columns, moved = group.columns, x.copy()
        lower, upper = self._problem.lower[columns], self._problem.upper[columns]
        moved[columns] = (x[columns] + step).clip(lower, upper)
        taken = moved[columns] - x[columns]
        values = self._sample(moved, group.parts) if taken.all() else None
        return None if values is None else ((values - base)[group.rows], taken[group.members])

    def _room(self, x: Reals, columns: Places) -> tuple[Reals, Reals]:
        return x[columns] - self._problem.lower[columns], self._problem.upper[columns] - x[columns]
