"""The findings of `--diagnose`, in the logs and for the JSON."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pysnopt_cli.model.analysis import Conflict, Diagnosis, Violation
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Solution
from pysnopt_cli.report.log import Log
from pysnopt_cli.report.record import number

_WIDTH = 79
_SUMMARY_LINES = 60  # of one list; the PRINT file has them all
_NEGLIGIBLE = 1e-12  # a step of a ray below this share of the largest is rounding
_MOST_RUNAWAYS = 5


def show_infeasible(
    problem: Problem, found: Diagnosis, stopped: bool, log: Log
) -> dict[str, object]:
    record: dict[str, object] = {"conflict": None}
    if found.conflict:
        record["conflict"] = _show_conflict(problem, found.conflict, log)
    if found.repair:
        total = sum(change.size for change in found.repair)
        heading = (
            f"The smallest change that makes {_subject(problem)} feasible ({total:.6g} in all):"
        )
        moves = (f"move {_bound(problem, move)} to {move.value:.10g}" for move in found.repair)
        _show_list(heading, moves, log)
        record["repair"] = [_fields(problem, change) for change in found.repair]
    if found.nonlinear_rows and not stopped:
        heading = "The linear rows can be met. These nonlinear rows are still violated:"
        misses = (
            f"{_bound(problem, row)} is missed by {row.size:.6g}" for row in found.nonlinear_rows
        )
        _show_list(heading, misses, log)
        record["violated"] = [_fields(problem, row) for row in found.nonlinear_rows]
    if stopped:
        log.both("", " The diagnosis was cut short by the time limit or a signal", tone="warning")
    elif not found.conflict and not found.nonlinear_rows:
        cause = "through its complementarity" if problem.complements else "by a very small margin"
        log.both("", f" No conflict was found: the model is infeasible {cause}")
    return record


def show_unbounded(
    problem: Problem, solution: Solution, ray: Reals | None, log: Log
) -> dict[str, object]:
    """Without a ray, as a nonlinear model may end, the largest variables are the best clue."""
    names = problem.column_names
    if ray is None:
        x = solution.basis.value[: problem.column_count]
        values = (f"{names[j]} = {x[j]:.6g}" for j in _largest_first(x)[:_MOST_RUNAWAYS])
        _show_list("There is no straight ray to show. The largest variables are:", values, log)
        return {"ray": None}
    ray = ray / np.abs(ray).max()
    moving = [j for j in _largest_first(ray) if abs(ray[j]) > _NEGLIGIBLE]
    heading = "From the final point, the objective improves without end along this ray:"
    _show_list(heading, (f"{names[j]:<16} {ray[j]:+.10g}" for j in moving), log)
    return {"ray": {names[j]: float(ray[j]) for j in moving}}


def _show_conflict(problem: Problem, conflict: Conflict, log: Log) -> dict[str, object]:
    first_row = problem.column_count
    rows = [problem.row_names[j - first_row] for j in conflict.members if j >= first_row]
    columns = [problem.column_names[j] for j in conflict.members if j < first_row]
    counts = [_counted(len(rows), "row"), _counted(len(columns), "bound")]
    spare = "none can be spared" if conflict.irreducible else "some may be needless"
    heading = f"A conflict of {' and '.join(filter(None, counts))} ({spare}):"
    _show_list(heading, _inequalities(problem, conflict), log)
    return {"rows": rows, "columns": columns, "irreducible": conflict.irreducible}


def _inequalities(problem: Problem, conflict: Conflict) -> Iterator[str]:
    """The rows, and then the columns' bounds."""
    matrix, first_row = problem.matrix, problem.column_count
    terms: dict[int, list[str]] = {j: [] for j in conflict.members.tolist() if j >= first_row}
    places = np.flatnonzero(np.isin(matrix.index + first_row, list(terms)) & (matrix.value != 0))
    for place, column in zip(places, matrix.entry_columns()[places].tolist(), strict=True):
        value = matrix.value[place]
        factor = "" if abs(value) == 1 else f"{abs(value):.10g} "
        term = f"{'-' if value < 0 else '+'} {factor}{problem.column_names[column]}"
        terms[first_row + int(matrix.index[place])].append(term)
    members = zip(conflict.members.tolist(), conflict.at_upper.tolist(), strict=True)
    for j, at_upper in sorted(members, key=lambda member: member[0] < first_row):
        if j < first_row:
            left = [problem.column_names[j]]
        else:
            first, *rest = terms[j] or ["0"]
            left = [f"{problem.row_names[j - first_row]}:", first.removeprefix("+ "), *rest]
        yield from _wrapped([*left, _relation(problem.lower[j], problem.upper[j], at_upper)])


def _relation(lower: float, upper: float, at_upper: bool) -> str:
    if lower > upper:
        return f">= {lower:.10g} and <= {upper:.10g}"
    if lower == upper:
        return f"= {lower:.10g}"
    return f"<= {upper:.10g}" if at_upper else f">= {lower:.10g}"


def _wrapped(pieces: Sequence[str]) -> Iterator[str]:
    """Lines that break between terms only, for a name may have spaces in it."""
    line = pieces[0]
    for piece in pieces[1:]:
        if len(line) + len(piece) + 4 > _WIDTH:
            yield line
            line = "   "
        line += " " + piece
    yield line


def _show_list(heading: str, items: Iterable[str], log: Log) -> None:
    lines = [f"   {item}" for item in items]
    log.print.write("", f" {heading}", *lines)
    if (left_out := len(lines) - _SUMMARY_LINES) > 1:
        lines[_SUMMARY_LINES:] = [f"   ... and {left_out} more lines, which --print writes"]
    log.summary.write("", f" {heading}", *lines)


def _subject(problem: Problem) -> str:
    nonlinear = problem.functions and problem.functions.constraint_count
    return "the linear rows" if nonlinear else "the model"


def _bound(problem: Problem, violation: Violation) -> str:
    j = violation.variable
    side = "upper bound" if violation.is_upper else "lower bound"
    kind = "value" if problem.lower[j] == problem.upper[j] else side
    return f"the {kind} {violation.bound:.10g} of {problem.describe(j)}"


def _fields(problem: Problem, violation: Violation) -> dict[str, object]:
    row = violation.variable - problem.column_count
    return {
        "kind": "row" if row >= 0 else "column",
        "name": problem.row_names[row] if row >= 0 else problem.column_names[violation.variable],
        "side": "upper" if violation.is_upper else "lower",
        "bound": number(violation.bound),
        "value": number(violation.value),
    }


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count > 1)}" if count else ""


def _largest_first(values: Reals) -> list[int]:
    order: list[int] = np.argsort(-np.abs(values), kind="stable").tolist()
    return order
