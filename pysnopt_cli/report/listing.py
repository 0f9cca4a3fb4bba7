"""The solution listing, as the PRINT file and the SOLUTION file have it."""

from collections.abc import Iterator, Sequence

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result, Solution
from pysnopt_cli.report.fields import known
from pysnopt_cli.report.masking import masked_name, masked_names
from pysnopt_cli.report.states import state_keys, state_names

_STATUS = {0: "Optimal Soln", 1: "Infeasible", 2: "Unbounded", 3: "Excess itns", 5: "Excess itns"}
_EXACT = {0.0: "          .     ", 1.0: "         1.0    ", -1.0: "        -1.0    "}
_LARGEST_FIXED_POINT = 1e9
_NOISE = 1e-11
_NAME_WIDTH = 8
_WIDEST_NAMES = 40  # a longer name pushes its own line aside, and not all the others
_CHUNK = 20_000  # lines made at a time, to bound the memory
_ROW_TITLES = (
    "  ...Activity...  Slack Activity  ..Lower Limit.  ..Upper Limit.  .Dual Activity    ..i"
)
_COLUMN_TITLES = (
    "  ...Activity...  .Obj Gradient.  ..Lower Limit.  ..Upper Limit.  Reduced Gradnt    m+j"
)


def status_words(exit: Exit) -> str:
    """How a listing and a basis file say that the run ended."""
    return _STATUS.get(exit.inform, "Error condn")


def listing(problem: Problem, result: Result, options: Options, exponents: bool) -> Iterator[str]:
    """The listing, in pieces of whole lines. The SOLUTION file has `exponents`."""
    solution = result.solution
    assert solution is not None
    m, n = problem.matrix.shape
    value, lower, upper = solution.basis.value, problem.lower, problem.upper
    is_basic = solution.basis.state == State.BASIC
    reduced = _without_noise(
        solution.reduced_gradient, is_basic, np.fmax.reduce(np.abs(solution.duals), initial=0)
    )
    if problem.objective_row is not None and result.exit is not Exit.INFEASIBLE:
        reduced[n + problem.objective_row] = -1.0  # SNOPT's convention, in both senses
    slack = _slack_activity(value[n:], lower[n:], upper[n:])
    third = np.concatenate([solution.gradient, _without_noise(slack, ~is_basic[n:], value[n:])])
    keys, states = state_keys(problem, solution, options), state_names(problem, solution, options)

    def section(names: Sequence[str], first: int, other: int, width: int) -> Iterator[str]:
        record = f"%8d  %-{width}s %s %3s%s%s%s%s%s %6d\n"
        for start in range(0, len(names), _CHUNK):
            stop = min(start + _CHUNK, len(names))
            part = slice(first + start, first + stop)
            fields = (_fields(v[part], exponents) for v in (value, third, lower, upper, reduced))
            numbers = range(part.start + 1, part.stop + 1)
            others = range(other + start + 1, other + stop + 1)
            rows = zip(
                numbers,
                masked_names(names[start:stop]),
                keys[part],
                states[part],
                *fields,
                others,
                strict=True,
            )
            yield "".join([record % row for row in rows])

    longest = max(
        max(map(len, names), default=0) for names in (problem.row_names, problem.column_names)
    )
    width = min(max(longest, _NAME_WIDTH), _WIDEST_NAMES)
    yield _heading(problem, result, solution)
    yield f" Section 1 - Rows\n\n  Number  {'...Row..':<{width}} State{_ROW_TITLES}\n\n"
    yield from section(problem.row_names, n, 0, width)
    yield f"1\n Section 2 - Columns\n\n  Number  {'.Column.':<{width}} State{_COLUMN_TITLES}\n\n"
    yield from section(problem.column_names, 0, m, width)


def _heading(problem: Problem, result: Result, solution: Solution) -> str:
    row = "" if problem.objective_row is None else problem.row_names[problem.objective_row]
    objective = known(solution.objective, ".10E", 22)
    lines = [
        "1",
        f" Name           {problem.name:<24} Objective Value{objective}",
        "",
        f" Status         {status_words(result.exit):<24} Iteration {result.iterations:6d}"
        f"    Superbasics {result.superbasics:5d}",
        "",
        f" Objective      {row:<8} ({'Max' if problem.maximize else 'Min'})",
        f" RHS            {problem.set_names.rhs}",
        f" Ranges         {problem.set_names.ranges}",
        f" Bounds         {problem.set_names.bounds}",
        "",
    ]
    return "".join(masked_name(line.rstrip()) + "\n" for line in lines)


def _slack_activity(activity: Reals, lower: Reals, upper: Reals) -> Reals:
    """The signed distance from the nearest finite bound; for a free row, the activity."""
    with np.errstate(invalid="ignore"):
        nearest = np.where(np.abs(activity - lower) <= np.abs(upper - activity), lower, upper)
    return activity - np.where(np.isfinite(nearest), nearest, 0.0)


def _without_noise(values: Reals, zero_in_theory: Mask, scale: Reals) -> Reals:
    """Rounding error would print as -0.00000. Anything larger is left to be seen."""
    return np.where(zero_in_theory & (np.abs(values) <= _NOISE * (1 + np.abs(scale))), 0.0, values)


def _fields(values: Reals, exponents: bool) -> list[str]:
    """Sixteen characters for each value. Most values repeat, so each is formatted once."""
    distinct, place = np.unique(values, return_inverse=True)
    fixed_point = np.abs(distinct) < (0 if exponents else _LARGEST_FIXED_POINT)
    texts = np.empty(len(distinct), dtype=object)
    texts[fixed_point] = [f"{value:16.5f}" for value in distinct[fixed_point].tolist()]
    texts[~fixed_point] = [f"{value:16.6E}" for value in distinct[~fixed_point].tolist()]
    for exact, text in _EXACT.items():
        texts[distinct == exact] = text
    for sign in (-1, 1):
        texts[distinct == sign * np.inf] = (
            f"{sign * 1e20:16.6E}" if exponents else "None ".rjust(16)
        )
    texts[np.isnan(distinct)] = " " * 16  # never computed
    fields: list[str] = texts[place].tolist()
    return fields
