"""`--start`: from the values in a file to where the solve begins."""

from dataclasses import replace

import numpy as np

from pysnopt_cli.formats.basis.values import loaded_basis
from pysnopt_cli.formats.point import NO_STATE, Point, read_point
from pysnopt_cli.jobs.bases import Start
from pysnopt_cli.jobs.complaints import refuse_if_any
from pysnopt_cli.jobs.status import BAD_USAGE
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem, StartingPoint

# Of a row's terms. Spreadsheets save as few as six digits, and a larger change is an edit.
_ROUNDING = 1e-4


def load_start(
    path: str, problem: Problem, options: Options, strict: bool
) -> tuple[Problem, Start]:
    """The model with the file's point as its own, and a basis where the point needs one."""
    point, n = read_point(path, problem), problem.column_count
    if strict:
        refuse_if_any(point.warnings, options.error_message_limit, BAD_USAGE)
    given = ~np.isnan(point.value[:n])
    own = problem.start or StartingPoint(np.full(n, np.nan), np.zeros(n, np.int8))
    duals = point.dual[n:]
    suggested = StartingPoint(
        np.where(given, point.value[:n], own.x),
        np.where(given, np.int8(0), own.state),
        own.multipliers if np.isnan(duals).all() else np.nan_to_num(duals),
    )
    basis, source = None, f"the values of {int(given.sum())} of the {n} columns"
    if _is_whole_basis(problem, point):
        basis = loaded_basis(problem, point.state, point.value, rounded=True)
        source = "the values and states"
    elif not problem.functions:  # without a basis, presolve and the crash would leave the point
        basis = _slack_basis_at(problem, suggested.x)
    lines = ["", f" Starting from {source} in  {path}"]
    return replace(problem, start=suggested), Start(basis, lines, point.warnings)


def _is_whole_basis(problem: Problem, point: Point) -> bool:
    """Whether the file has every state, and values that have not been changed since."""
    if (point.state == NO_STATE).any() or np.isnan(point.value).any():
        return False
    if np.count_nonzero(point.state == State.BASIC) != problem.row_count:
        return False
    if problem.functions:  # the solve takes every column's value as it is given
        return True
    matrix, x = problem.matrix, point.value[: problem.column_count]
    with np.errstate(over="ignore", invalid="ignore"):
        size = matrix.with_values(np.abs(matrix.value)).times(np.abs(x))
        miss = np.abs(matrix.times(x) - point.value[len(x) :])
    miss[np.isinf(problem.lower[len(x) :]) & np.isinf(problem.upper[len(x) :])] = 0.0
    return bool((miss <= _ROUNDING * size + np.finfo(float).eps).all())


def _slack_basis_at(problem: Problem, x: Reals) -> Basis:
    """Every row is basic. A column is on a bound, or superbasic at its value between them."""
    lower, upper = problem.lower[: len(x)], problem.upper[: len(x)]
    x = np.minimum(np.maximum(np.nan_to_num(x), lower), upper)
    state = np.full(len(problem.lower), State.BASIC, np.int8)
    state[: len(x)] = np.select(
        [x <= lower, x >= upper], [State.AT_LOWER, State.AT_UPPER], State.SUPERBASIC
    )
    return Basis(state, np.append(x, np.full(problem.row_count, np.nan)))
