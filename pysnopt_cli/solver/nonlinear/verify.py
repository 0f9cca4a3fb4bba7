"""Checks of the supplied derivatives against differences, as `Verify level` asks.

A derivative is called wrong only if differences over two very different intervals agree with each
other and not with it. Neither noise nor curvature can bring that about.
"""

import random

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.events.nonlinear import (
    CheckedDerivative,
    DerivativesChecked,
    DerivativesSupplied,
)
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.nonlinear.gate import Gate, stack
from pysnopt_cli.solver.nonlinear.groups import entry_positions, parts_of
from pysnopt_cli.solver.nonlinear.moves import displacement, random_shares
from pysnopt_cli.solver.nonlinear.trail import Evaluation, Visit

SUSPECT = 1e-3  # an error, relative to the terms of a slope, that no difference explains
NEGLIGIBLE = 1e-6  # of the terms of a whole row
FATAL = 1.0  # the relative error that the specification gives for EXIT 7 and 8
ROUNDING_MARGIN = 4.0  # on the error that the functions' precision causes in a difference
STRETCHES = 1.0, 64.0, 1 / 64, 4096.0, 1 / 4096  # of the usual interval, in turn
AGREEMENT = 0.1  # of the error, between two estimates
TRAPEZOID = 0.2  # of the change in a slope: that rule's error, which is 1/6 for x^3 from 0
MOST_TRACED = 3  # rows whose wrong entry is looked for, after the cheap test


def verify_derivatives(gate: Gate, at: Evaluation) -> None:
    """Report on the derivatives at the first point. Raises `HaltError` for EXIT 7 or 8."""
    control, options, supplied = gate.control, gate.control.options, at.supplied
    trusted = gate.functions.automatic_derivatives and not options.changed("verify_level")
    if not supplied or trusted or gate.is_verified:
        return
    gate.is_verified = True
    known = np.isfinite(np.concatenate((supplied.gradient, supplied.jacobian)))
    control.notify(DerivativesSupplied(int(known.sum()), len(known)))
    level = options.verify_level
    if level < 0 or not known.any():
        return
    checker = _Checker(gate, at)
    objective, constraints = level in (1, 3), level in (2, 3)
    cheap = checker.along_a_direction(not objective, not constraints)
    entries = []
    for column in range(gate.functions.variable_count if level else 0):
        entries += checker.in_column(
            column,
            objective
            and _within(column, options.start_objective_check, options.stop_objective_check),
            constraints
            and _within(column, options.start_constraint_check, options.stop_constraint_check),
        )
    if cheap or entries:
        control.notify(DerivativesChecked(cheap + entries))
    if fatal := [it.row for it in entries if it.bad and it.error >= FATAL]:
        bad_objective = None in fatal
        raise HaltError(
            Reason.BAD_OBJECTIVE_GRADIENT if bad_objective else Reason.BAD_CONSTRAINT_GRADIENT
        )


def verify_again(gate: Gate, at: Evaluation, witness: Visit | None) -> None:
    """Repeat the cheap test if the values at the last iterate or the witness belie the slopes."""
    if gate.functions.automatic_derivatives or gate.control.options.verify_level < 0:
        return
    last = [visit for visit in gate.trail.visits[-2:] if (visit.evaluation.x != at.x).any()]
    earlier = [visit.evaluation for visit in (*last, witness) if visit]
    if any(not gate.doubted_rows.issuperset(_belied_rows(gate, at, it)) for it in earlier):
        entries = _Checker(gate, at).along_a_direction(True, True)
        if any(entry.bad for entry in entries):
            gate.control.notify(DerivativesChecked(entries))


def rows_beyond_the_pattern(gate: Gate, estimated: Evaluation) -> list[int]:
    """Those that still fail the cheap test, when each entry of theirs is an estimate."""
    checker = _Checker(gate, estimated._replace(supplied=estimated.values))
    found = checker.along_a_direction(True, True, traced=0)
    return [gate.nonlinear_rows if it.row is None else it.row for it in found if it.bad]


def _belied_rows(gate: Gate, at: Evaluation, before: Evaluation) -> list[int]:
    """Over a short step, a function's change is about the mean of what its two slopes predict."""
    if not at.supplied or not before.supplied:
        return []
    rows, columns = entry_positions(gate.functions)
    step, values = (at.x - before.x)[columns], stack(at.values)
    here, there = (
        np.append(it.jacobian, it.gradient) * step for it in (at.supplied, before.supplied)
    )
    slope, turn, terms = (
        np.bincount(rows, part, len(values))
        for part in (here + there, np.abs(here - there), np.abs(here))
    )
    noise = ROUNDING_MARGIN * gate.control.options.function_precision * np.abs(values)
    allowed = TRAPEZOID * turn + 10 * SUSPECT * terms + noise
    return np.flatnonzero(np.abs(values - stack(before.values) - slope / 2) > allowed).tolist()


def _within(column: int, first: int, last: int | None) -> bool:
    return first <= column + 1 and (last is None or column < last)


class _Checker:
    """Vectors here have an entry for each nonlinear row, and then one for the objective."""

    def __init__(self, gate: Gate, at: Evaluation) -> None:
        assert at.supplied
        self._gate, self._x, self._base = gate, at.x, stack(at.supplied)
        self._rows, self._columns = entry_positions(gate.functions)
        self._given = np.append(at.supplied.jacobian, at.supplied.gradient)
        self._order = gate.functions.variable_count
        self._intervals = gate.differences.intervals(at.x, central=False)[: self._order]
        terms = np.nan_to_num(np.abs(self._given), posinf=0.0) * self._intervals[self._columns]
        self._terms = np.bincount(self._rows, terms, len(self._base))
        self._noise = ROUNDING_MARGIN * gate.control.options.function_precision * np.abs(self._base)

    def along_a_direction(
        self, objective: bool, constraints: bool, traced: int = MOST_TRACED
    ) -> list[CheckedDerivative]:
        """The cheap test: one difference along a direction that moves every column.

        Where it fails, halving the columns that move leads to a wrong entry.
        """
        wish = self._intervals * np.abs(random_shares(self._order, random.Random(0)))
        entries = self._check(wish, self._wanted(objective, constraints), None)
        bad = sorted((it for it in entries if it.bad), key=lambda it: -it.error)
        for entry in bad[:traced]:
            row = len(self._base) - 1 if entry.row is None else entry.row
            only = np.arange(len(self._base)) == row
            columns = np.arange(self._order if entry.row is not None else len(wish))
            while len(columns) > 1:
                half = np.isin(np.arange(self._order), columns[: len(columns) // 2])
                is_there = any(it.bad for it in self._check(wish * half, only, None))
                columns = np.split(columns, [len(columns) // 2])[0 if is_there else 1]
            entries += [it for it in self._one_column(int(columns[0]), only) if it.bad]
        return entries

    def in_column(self, column: int, objective: bool, constraints: bool) -> list[CheckedDerivative]:
        """Each supplied entry, and any row that changes although the pattern says it cannot."""
        functions = self._gate.functions
        wanted = self._wanted(
            objective and column < functions.objective_variables,
            constraints and column < functions.jacobian_variables,
        )
        listed = {*self._rows[self._columns == column].tolist(), None}
        return [it for it in self._one_column(column, wanted) if it.bad or it.row in listed]

    def _one_column(self, column: int, wanted: Mask) -> list[CheckedDerivative]:
        return self._check(self._intervals * (np.arange(self._order) == column), wanted, column)

    def _wanted(self, objective: bool, constraints: bool) -> Mask:
        has_objective = objective and self._gate.functions.objective_variables > 0
        return np.append(np.full(len(self._base) - 1, constraints), has_objective)

    def _check(self, wish: Reals, wanted: Mask, column: int | None) -> list[CheckedDerivative]:
        """Compare the changes that the derivatives predict for a move with the true ones."""
        problem, x, count = self._gate.problem, self._x, len(self._base)
        move = (x + displacement(problem, x, wish)) - x
        terms = np.where(move[self._columns] != 0, self._given * move[self._columns], 0.0)
        given, size = (np.bincount(self._rows, part, count) for part in (terms, np.abs(terms)))
        wanted = wanted & np.isfinite(size)
        if not move.any() or not wanted.any() or (found := self._change(move, wanted)) is None:
            return []

        def is_off(estimate: Reals, stretch: float, curved: Reals | float = 0.0) -> Mask:
            allowed = SUSPECT * (size + np.abs(estimate) + curved) + NEGLIGIBLE * self._terms
            return np.asarray(np.abs(estimate - given) > allowed + self._noise / stretch)

        earlier: list[Reals] = []
        best, bad, open_rows = found, np.zeros(count, bool), wanted & is_off(found, 1.0)
        for stretch in STRETCHES:
            far = (x + stretch * move).clip(problem.lower[: len(x)], problem.upper[: len(x)]) - x
            if not open_rows.any():
                break
            if not np.allclose(far, stretch * move, rtol=SUSPECT / 10, atol=0):
                continue
            whole = found if stretch == 1 else self._change(far, open_rows)
            if whole is None or (half := self._change(far / 2, open_rows)) is None:
                continue
            estimate = (4 * half - whole) / stretch  # Richardson's: it has no term in f''
            best = np.where(
                open_rows & (np.abs(estimate - given) < np.abs(best - given)), estimate, best
            )
            open_rows &= is_off(estimate, stretch, np.abs(whole - 2 * half) / stretch)
            has_moved = (estimate != 0) | (stretch == max(STRETCHES))  # or it may be rounded
            for other in earlier:
                agreed = np.abs(estimate - other) <= AGREEMENT * np.abs(estimate - given)
                best = np.where(open_rows & agreed & has_moved, estimate, best)
                bad |= open_rows & agreed & has_moved
            open_rows &= ~bad
            earlier.append(estimate)
        self._gate.doubted_rows.update(np.flatnonzero(bad).tolist())
        step = float(np.abs(move).max() if column is None else move[column])
        unit = np.minimum(abs(step), self._terms / 2)  # the specification's 1, for a small row less
        errors = np.abs(given - best) / np.maximum(np.abs(best) + unit, np.finfo(float).tiny)
        value, rows = 0.0 if column is None else float(x[column]), np.flatnonzero(wanted)
        fields = (part[rows].tolist() for part in (given / step, best / step, errors, bad))
        return [
            CheckedDerivative(row if row < count - 1 else None, column, value, step, *rest)
            for row, *rest in zip(rows.tolist(), *fields, strict=True)
        ]

    def _change(self, move: Reals, wanted: Mask) -> Reals | None:
        parts = parts_of(self._gate.functions, np.flatnonzero(wanted))
        values = self._gate.stacked_values(self._x + move, parts)
        return None if values is None else values - self._base
