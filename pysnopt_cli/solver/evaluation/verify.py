"""Checks of the supplied derivatives against differences, as `Verify level` asks."""

import random

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.events.nonlinear import (
    CheckedDerivative,
    DerivativesChecked,
    DerivativesSupplied,
)
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import FunctionValues
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.differences import Group
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point

_SUSPECT = 1e-3  # a relative error that a central difference does not explain
_FATAL = 1.0  # the relative error that the specification gives for EXIT 7 and 8
_ROUNDING_MARGIN = 4.0  # on the error that the functions' precision causes in a difference


def verify_derivatives(evaluator: Evaluator, point: Point, control: RunControl) -> None:
    """Report on the derivatives at the first point. Raises `ExitError` for EXIT 7 or 8."""
    options, supplied = control.options, point.supplied
    trusted = evaluator.functions.automatic_derivatives and not options.given("verify_level")
    if not supplied or trusted or evaluator.is_verified:
        return
    evaluator.is_verified = True
    known = np.isfinite(np.concatenate((supplied.gradient, supplied.jacobian)))
    control.notify(DerivativesSupplied(int(known.sum()), len(known)))
    level = options.verify_level
    if level < 0 or not known.any():
        return
    checker = _Checker(evaluator, point, supplied, control)
    objective, constraints = level in (1, 3), level in (2, 3)
    entries = checker.along_a_direction(not objective, not constraints)
    for column in range(evaluator.functions.variable_count if level else 0):
        entries += checker.in_column(
            column,
            objective
            and _within(column, options.start_objective_check, options.stop_objective_check),
            constraints
            and _within(column, options.start_constraint_check, options.stop_constraint_check),
        )
    if entries:
        control.notify(DerivativesChecked(entries))
    fatal = [it.row for it in entries if it.bad and it.column is not None and it.error >= _FATAL]
    if fatal:
        bad_objective = None in fatal
        raise ExitError(
            Exit.BAD_OBJECTIVE_GRADIENT if bad_objective else Exit.BAD_CONSTRAINT_GRADIENT
        )


def _within(column: int, first: int, last: int | None) -> bool:
    return first <= column + 1 and (last is None or column < last)


class _Checker:
    """Vectors here have an entry for each nonlinear row, and then one for the objective."""

    def __init__(
        self, evaluator: Evaluator, point: Point, supplied: FunctionValues, control: RunControl
    ) -> None:
        self.evaluator = evaluator
        self.options = control.options
        self.x = point.x
        self.gradient = supplied.gradient
        self.jacobian = evaluator.functions.jacobian_pattern.with_values(supplied.jacobian)
        self.base = np.append(supplied.constraints, supplied.objective)

    def along_a_direction(self, objective: bool, constraints: bool) -> list[CheckedDerivative]:
        """The cheap test: one difference along a direction that moves every column."""
        x, problem = self.x, self.evaluator.problem
        columns = np.arange(self.evaluator.functions.variable_count)
        seeded = random.Random(0)
        step = self.evaluator.differences.forward_step(x, columns)
        moved = x.copy()
        moved[columns] += step * [seeded.uniform(0.5, 1) for _ in columns]
        move = moved.clip(problem.lower[: len(x)], problem.upper[: len(x)]) - x
        length = float(np.abs(move).max(initial=0))
        with np.errstate(invalid="ignore"):
            slopes = np.append(
                self.jacobian.times(move), self.gradient @ move[: len(self.gradient)]
            )
        rows = np.flatnonzero(self._wanted(objective, constraints) & np.isfinite(slopes))
        if not length or not len(rows) or (far := self.evaluator.sample(x + move)) is None:
            return []
        entries = self._compare(
            rows, None, length, slopes / length, (far - self.base)[rows] / length
        )
        if any(entry.bad for entry in entries):
            near = self.evaluator.sample(x + move / 2)
            if near is not None:  # Richardson's extrapolation removes the effect of curvature
                better = (4 * near - 3 * self.base - far)[rows] / length
                entries = _kinder(
                    entries, self._compare(rows, None, length, slopes / length, better)
                )
        return entries

    def in_column(self, column: int, objective: bool, constraints: bool) -> list[CheckedDerivative]:
        """Each supplied entry, and any row that changes although the pattern says it cannot."""
        slopes = np.zeros(len(self.base))
        listed = np.zeros(len(self.base), bool)
        if column < self.jacobian.column_count:
            span = slice(*self.jacobian.start[column : column + 2])
            slopes[self.jacobian.index[span]] = self.jacobian.value[span]
            listed[self.jacobian.index[span]] = True
        if column < len(self.gradient):
            slopes[-1], listed[-1] = self.gradient[column], True
        wanted = self._wanted(
            objective and column < len(self.gradient),
            constraints and column < self.jacobian.column_count,
        )
        rows = np.flatnonzero(wanted & np.isfinite(slopes))
        if not len(rows):
            return []
        differences = self.evaluator.differences
        group = Group(np.array([column]), rows, rows, np.zeros_like(rows))
        step = float(differences.forward_step(self.x, group.columns)[0])
        entries: list[CheckedDerivative] = []
        for central in (False, True):
            estimates = differences.estimate(self.x, self.base, group, central)
            if estimates is not None:
                fresh = self._compare(rows, column, step, slopes, estimates)
                entries = _kinder(entries or fresh, fresh)
            if not any(entry.bad for entry in entries):
                break
        return [it for it in entries if it.bad or listed[-1 if it.row is None else it.row]]

    def _wanted(self, objective: bool, constraints: bool) -> np.ndarray:
        return np.append(
            np.full(len(self.base) - 1, constraints), objective and len(self.gradient) > 0
        )

    def _compare(
        self, rows: np.ndarray, column: int | None, step: float, slopes: Reals, estimates: Reals
    ) -> list[CheckedDerivative]:
        given = slopes[rows]
        gaps = np.abs(given - estimates)
        errors = gaps / (1 + np.abs(estimates))
        noise = self.options.function_precision * np.abs(self.base[rows] / step)
        bad = (errors > _SUSPECT) & (gaps > _ROUNDING_MARGIN * noise)
        value = 0.0 if column is None else float(self.x[column])
        return [
            CheckedDerivative(row if row < len(self.base) - 1 else None, column, value, step, *rest)
            for row, *rest in zip(
                *(part.tolist() for part in (rows, given, estimates, errors, bad)), strict=True
            )
        ]


def _kinder(
    first: list[CheckedDerivative], second: list[CheckedDerivative]
) -> list[CheckedDerivative]:
    """A derivative is right if either estimate bears it out."""
    return [
        min(pair, key=lambda it: (it.bad, it.error)) for pair in zip(first, second, strict=True)
    ]
