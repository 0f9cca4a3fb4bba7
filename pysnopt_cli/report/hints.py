"""One or two things to try after a failed run, drawn from its own numbers."""

from collections.abc import Iterator
from itertools import islice
from textwrap import wrap

import numpy as np

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result, Solution

_MOST_HINTS = 2
_WIDTH = 79
_NEARLY_FEASIBLE = 1000  # tolerances: a violation this small looks like rounded data
_BAD_RATIO = 1e9  # between coefficients: it leaves under half of the digits of a double
_TIGHTEST_TOLERANCE = 1e-10
_NUMERICAL = (1, 2, 3, 4, 9, 10, 22)  # the informs that bad scaling can cause
_LIMITS = {
    Exit.ITERATION_LIMIT: "Iterations limit",
    Exit.MAJOR_ITERATION_LIMIT: "Major iterations limit",
    Exit.MINOR_ITERATION_LIMIT: "Minor iterations limit",
    Exit.TIME_LIMIT: "Time limit",
    Exit.SUPERBASICS_LIMIT: "Superbasics limit",
}


def hint_lines(
    problem: Problem | None, result: Result, options: Options, diagnosed: bool
) -> list[str]:
    if result.exit is Exit.OPTIMAL:
        return []
    hints: list[str] = []
    if problem and result.solution:
        hints += islice(_hints(problem, result, result.solution, options, diagnosed), _MOST_HINTS)
    lines = [""]
    for hint in hints or [f"`pysnopt explain {result.inform}` says what to try."]:
        lines += wrap(
            hint,
            _WIDTH,
            initial_indent=" Hint: ",
            subsequent_indent=" " * len(" Hint: "),
            break_long_words=False,
            break_on_hyphens=False,
        )
    return lines


def _hints(
    problem: Problem, result: Result, solution: Solution, options: Options, diagnosed: bool
) -> Iterator[str]:
    """The most useful first."""
    if result.exit is Exit.INFEASIBLE:
        yield from _infeasible(problem, solution, options, diagnosed)
    elif result.exit is Exit.UNBOUNDED:
        yield from _unbounded(problem, result, options, diagnosed)
    elif result.exit in _LIMITS or result.inform == Exit.INTERRUPTED.inform:
        yield _unfinished(result, solution, options)
    elif result.exit in (Exit.ACCURACY_NOT_ACHIEVED, Exit.CANNOT_IMPROVE):
        yield from _stalled(problem, solution, options)
    elif problem.functions and (complaint := problem.functions.complaint()):
        yield f"An imported function refused its arguments. {complaint}"
    if result.inform in _NUMERICAL:
        yield from _numerical(problem, options)


def _infeasible(
    problem: Problem, solution: Solution, options: Options, diagnosed: bool
) -> Iterator[str]:
    size, variable = solution.primal_infeasibility
    if not diagnosed and variable >= 0 and not np.isnan(size):
        yield (
            f"{problem.describe(variable)} is violated most, by {size:.3g}. "
            "--diagnose finds the rows and bounds that conflict."
        )
    tolerance = options.minor_feasibility_tolerance
    if tolerance < size < _NEARLY_FEASIBLE * tolerance:
        enough = 10 ** np.ceil(np.log10(2 * size))
        yield (
            f"no violation exceeds {size:.1e}. If the data are rounded, "
            f'try -o "Feasibility tolerance {enough:.0e}".'
        )


def _unbounded(
    problem: Problem, result: Result, options: Options, diagnosed: bool
) -> Iterator[str]:
    if result.ray is not None and result.ray.any():
        column = int(np.abs(result.ray).argmax())
        side = "an upper" if result.ray[column] > 0 else "a lower"
        yield (
            f"{problem.describe(column)} moves furthest: it may need {side} bound."
            + ("" if diagnosed else " --diagnose shows the whole ray.")
        )
    elif not diagnosed:
        yield "--diagnose shows which variables run away."
    if not problem.maximize and not options.given("maximize"):
        yield "the objective was minimized. If it should be maximized, add -o Maximize."


def _unfinished(result: Result, solution: Solution, options: Options) -> str:
    count = solution.infeasibility_count
    state = (
        f"still has {count} infeasibilit{'ies' if count > 1 else 'y'}" if count else "is feasible"
    )
    if not count and np.isnan(solution.basis.value).any():
        state = "has not been evaluated"
    raise_it = f"raise the {_LIMITS[result.exit]} and " if result.exit in _LIMITS else ""
    restarts = {
        "--old-basis": options.new_basis_file,
        "--insert": options.punch_file,
        "--load": options.dump_file,
    }
    flag = next((flag for flag, path in restarts.items() if path), None)
    how = "run again; --checkpoint FILE would save the work for a restart"
    if result.memory:
        how = "run again with the same checkpoint"
    elif flag:
        how = f"restart with {flag} {restarts[flag]}"
    return f"after {result.iterations} iterations the point {state}. To go on, {raise_it}{how}."


def _stalled(problem: Problem, solution: Solution, options: Options) -> Iterator[str]:
    size, variable = solution.dual_infeasibility
    if variable >= 0 and not np.isnan(size):
        check = problem.functions and options.verify_level < 3
        advice = ' -o "Verify level 3" checks the derivatives.' if check else ""
        yield (
            f"{problem.describe(variable)} is furthest from optimal, with a reduced gradient of "
            f"{size:.1e}.{advice}"
        )


def _numerical(problem: Problem, options: Options) -> Iterator[str]:
    tightest = min(options.minor_feasibility_tolerance, options.minor_optimality_tolerance)
    if tightest < _TIGHTEST_TOLERANCE:
        yield f"a tolerance of {tightest:.0e} may be beyond double precision: try 1e-9."
    sizes = np.abs(problem.matrix.value[problem.matrix.value != 0])
    if len(sizes) and sizes.max() > _BAD_RATIO * sizes.min():
        yield (
            f"the coefficients range from {sizes.min():.0e} to {sizes.max():.0e}, which costs "
            "accuracy. `pysnopt check` names the worst rows."
        )
