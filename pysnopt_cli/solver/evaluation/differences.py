"""Estimates of the derivatives that the functions do not supply.

Columns that share no row are perturbed together (Curtis, Powell and Reid 1974); the objective
counts as one more row. No difference leaves the bounds, so a fixed column's estimates are zero.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.exits import ExitError
from pysnopt_cli.model.functions import FunctionValues
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl

Places = NDArray[np.intp]

_NARROWER = 0.1
_LAST_RESORT = 1e-3  # the share of the usual interval to try when both sides are undefined


class Group(NamedTuple):
    """Columns that are perturbed together, and the missing entries that this reveals."""

    columns: Places
    entries: Places  # of the Jacobian's values followed by the gradient
    rows: Places  # of each entry; the objective is the last row
    members: Places  # the place of each entry's column in `columns`


class Differences:
    """Forward differences, or central ones once `central` is set."""

    def __init__(
        self, problem: Problem, control: RunControl, sample: Callable[[Reals], Reals | None]
    ) -> None:
        self.central = False
        self.stretch = 1.0  # a factor on the central interval
        self.forward_calls = self.central_calls = 0
        self._problem = problem
        self._control = control
        self._sample = sample
        self._grouped: tuple[bytes, list[Group]] = b"", []

    def refine(self) -> bool:
        """Go on to central differences, and then to narrower ones. False if neither is left.

        The default interval allows for functions far less accurate than most are.
        """
        options = self._control.options
        fixed = options.given("function_precision") or options.given("central_difference_interval")
        if self.central and (fixed or self.stretch != 1):
            return False
        self.central, self.stretch = True, _NARROWER if self.central else 1.0
        return True

    def fill(self, x: Reals, values: FunctionValues) -> FunctionValues | None:
        """Replace each derivative that is not finite. None if that proves impossible."""
        derivatives = np.concatenate((values.jacobian, values.gradient))
        missing = ~np.isfinite(derivatives)
        if not missing.any():
            return values
        if missing.tobytes() != self._grouped[0]:
            self._grouped = missing.tobytes(), self._group(missing)
        derivatives[missing] = 0.0
        base = np.append(values.constraints, values.objective)
        for group in self._grouped[1]:
            slopes = self.estimate(x, base, group, self.central)
            if slopes is None:
                return None
            derivatives[group.entries] = slopes
        split = len(values.jacobian)
        return values._replace(jacobian=derivatives[:split], gradient=derivatives[split:])

    def estimate(self, x: Reals, base: Reals, group: Group, central: bool) -> Reals | None:
        """The slopes of a group's entries, where the functions' values are `base`."""
        if stop := self._control.stop_requested():
            raise ExitError(stop)
        if central and (slopes := self._second_order(x, base, group)) is not None:
            return slopes
        step = self.forward_step(x, group.columns)
        for factor in (1.0, -1.0, _LAST_RESORT, -_LAST_RESORT):
            self.forward_calls += 1
            if found := self._change(x, base, group, factor * step):
                return found[0] / found[1]
        return None

    def forward_step(self, x: Reals, columns: Places) -> Reals:
        """The usual step, reversed where only that keeps to the bounds."""
        step: Reals = self._control.options.difference_interval * (1 + np.abs(x[columns]))
        below, above = self._room(x, columns)
        step[(above < step) & (above < below)] *= -1
        return step

    def _second_order(self, x: Reals, base: Reals, group: Group) -> Reals | None:
        """The slope of the parabola through steps a and b: (b^2 da - a^2 db) / (a b (b - a))."""
        interval = self.stretch * self._control.options.central_difference_interval
        step = interval * (1 + np.abs(x[group.columns]))
        below, above = self._room(x, group.columns)
        one_sided = np.minimum(step, np.maximum(below, above) / 2) * np.where(above < below, -1, 1)
        two_sided = np.minimum(below, above) >= step
        self.central_calls += 2
        near = self._change(x, base, group, np.where(two_sided, step, one_sided))
        far = self._change(x, base, group, np.where(two_sided, -step, 2 * one_sided))
        if not near or not far or (near[1] == far[1]).any():
            return None
        (da, a), (db, b) = near, far
        slopes: Reals = (b * b * da - a * a * db) / (a * b * (b - a))
        return slopes

    def _change(
        self, x: Reals, base: Reals, group: Group, step: Reals
    ) -> tuple[Reals, Reals] | None:
        """For each entry, the change in its row and the step that was really taken."""
        columns, moved = group.columns, x.copy()
        lower, upper = self._problem.lower[columns], self._problem.upper[columns]
        moved[columns] = (x[columns] + step).clip(lower, upper)
        taken = moved[columns] - x[columns]
        values = self._sample(moved) if taken.all() else None
        return None if values is None else ((values - base)[group.rows], taken[group.members])

    def _room(self, x: Reals, columns: Places) -> tuple[Reals, Reals]:
        return x[columns] - self._problem.lower[columns], self._problem.upper[columns] - x[columns]

    def _group(self, missing: Mask) -> list[Group]:
        problem = self._problem
        assert problem.functions
        pattern, count = problem.functions.jacobian_pattern, problem.functions.objective_variables
        rows = np.append(pattern.index, np.full(count, pattern.row_count)).astype(np.intp)
        columns = np.append(pattern.entry_columns(), np.arange(count)).astype(np.intp)
        missing = missing & (problem.lower[columns] < problem.upper[columns])
        clashing = np.isin(rows, rows[missing]) & np.isin(columns, columns[missing])
        colours = _colour(rows[clashing], columns[clashing], problem.column_count)
        entries = np.flatnonzero(missing)
        entries = entries[np.argsort(colours[columns[entries]], kind="stable")]
        groups = []
        for part in np.split(entries, np.flatnonzero(np.diff(colours[columns[entries]])) + 1):
            if len(part):
                together, members = np.unique(columns[part], return_inverse=True)
                groups.append(Group(together, part, rows[part], members))
        return groups


def _colour(rows: Places, columns: Places, column_count: int) -> Places:
    """Give each column, in turn, the least colour that none of its rows has yet."""
    rows_of: dict[int, list[int]] = {}
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        rows_of.setdefault(column, []).append(row)
    colours = np.zeros(column_count, np.intp)
    used = dict.fromkeys(rows.tolist(), 0)  # a bit for each colour
    for column, its_rows in rows_of.items():
        taken = 0
        for row in its_rows:
            taken |= used[row]
        free = ~taken & (taken + 1)
        colours[column] = free.bit_length() - 1
        for row in its_rows:
            used[row] |= free
    return colours
