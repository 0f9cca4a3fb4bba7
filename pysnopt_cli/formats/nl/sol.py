"""The .sol file, in its text form (Gay, "Hooking your solver to AMPL", 1997)."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from pysnopt_cli.formats.nl.reader import NlModel
from pysnopt_cli.formats.nl.states import status_of
from pysnopt_cli.model.arrays import NDArray
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.result import Result, Solution

# By hundreds: solved, solved with doubt, infeasible, unbounded, a limit.
_RESULT_NUMBERS = {
    Exit.OPTIMAL: 0,
    Exit.ACCURACY_NOT_ACHIEVED: 100,
    Exit.INFEASIBLE: 200,
    Exit.UNBOUNDED: 300,
    Exit.VIOLATION_LIMIT: 301,
    Exit.ITERATION_LIMIT: 400,
    Exit.MAJOR_ITERATION_LIMIT: 401,
    Exit.MINOR_ITERATION_LIMIT: 402,
    Exit.TIME_LIMIT: 403,
    Exit.SUPERBASICS_LIMIT: 404,
    Exit.INTERRUPTED: 405,
}
_RELAXED = 101  # optimal without the integrality that the model asks for: Pyomo warns of it
_FAILURE = 500  # plus inform
_OF_VARIABLES, _OF_ROWS, _REAL = 0, 1, 4  # the kinds of suffix


def result_number(exit: Exit) -> int:
    """AMPL's solve_result_num."""
    return _RESULT_NUMBERS.get(exit, _FAILURE + exit.inform)


def format_sol(model: NlModel, result: Result, message: Sequence[str]) -> Iterator[str]:
    header, objective = model.header, model.objective or 0
    x, duals = (np.zeros(0) if v is None else v for v in (result.x, result.duals))
    if result.solution and np.isnan(result.solution.gradient).any():
        duals = np.full(len(duals), np.nan)  # there was nothing to compute them from
    if header.wants_suffixes:  # other callers count the values from the end of the file
        x, duals = (v if np.isfinite(v).all() else v[:0] for v in (x, duals))
    tolerance = [header.bound_tolerance] if header.bound_tolerance else []
    yield _lines([*message, "", "Options", len(header.options) + 2 * len(tolerance)])
    yield _lines([*header.options, header.rows, len(duals), header.columns, len(x), *tolerance])
    yield _lines((np.concatenate([duals, x]) + 0.0).tolist())  # the sum has no negative zeros
    if not header.wants_suffixes:
        return
    is_relaxed = result.exit is Exit.OPTIMAL and header.integers > 0
    yield f"objno {objective} {_RELAXED if is_relaxed else result_number(result.exit)}\n"
    if result.solution:
        yield from _suffixes(model, result.solution)


def _suffixes(model: NlModel, solution: Solution) -> Iterator[str]:
    problem, n = model.problem, model.problem.column_count
    status = status_of(problem, solution.basis)
    yield _suffix(_OF_VARIABLES, "sstatus", status[:n])
    yield _suffix(_OF_ROWS, "sstatus", status[n:])
    if model.header.binary:  # from AMPL itself, which works out its own .rc
        return
    reduced = solution.reduced_gradient[:n] + 0.0
    if not np.isfinite(reduced).all():  # they were never computed
        return
    of_lower = (reduced < 0) if problem.maximize else (reduced > 0)
    for name, kept in (
        ("rc", True),
        ("lower_bound_duals", of_lower & np.isfinite(problem.lower[:n])),
        ("upper_bound_duals", ~of_lower & np.isfinite(problem.upper[:n])),
    ):
        yield _suffix(_OF_VARIABLES | _REAL, name, np.where(kept, reduced, 0.0))


def _suffix(kind: int, name: str, values: NDArray[Any]) -> str:
    """With its zeros, for Pyomo leaves out whatever has no line."""
    if not len(values):
        return ""
    entries = _lines(f"{k} {value}" for k, value in enumerate(values.tolist()))
    return f"suffix {kind} {len(values)} {len(name) + 1} 0 0\n{name}\n{entries}"


def _lines(items: Iterable[object]) -> str:
    return "".join(f"{item}\n" for item in items)
