"""The solver's one entrance: pick the method, run it, and measure where it ended."""

import gc
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Listener, Note
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.solver import causes
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.judge.linear import FINEST_TOLERANCE
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.method import linear
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.starting import unmoved_outcome
from pysnopt_cli.solver.storage import explain_shortage, reserve_storage

Method: TypeAlias = Callable[[Problem, RunControl, Basis | None], Outcome]

ON_BOUND = 1e-7  # the relative distance within which a nonbasic value means its bound


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    basis: Basis | None = None,
    listener: Listener | None = None,
    interrupted: Callable[[], bool] | None = None,
) -> Result:
    """Every EXIT comes back as a result. `interrupted` is asked several times a second."""
    method = _load_method(problem)
    control = RunControl(options or Options(), listener, interrupted)
    problem = as_the_options_say(problem, control.options)
    try:
        if basis is not None:
            _check_start(problem, basis)
            basis = _onto_bounds(problem, basis)
        reserve_storage(problem, control)
        with np.errstate(all="ignore"):  # the judge refuses whatever has overflowed
            return _conclude(problem, control, _run(method, problem, control, basis))
    except ExitError as error:
        stop = error
    except MemoryError:
        stop = explain_shortage(problem, control)
    stop.__traceback__ = stop.__context__ = None  # they hold on to the method's memory
    if stop.exit == Exit.FACTOR_STORAGE:
        gc.collect()
    if stop.cause:
        control.notify(Note(stop.cause))
    if stop.exit.has_solution:
        return _conclude(problem, control, unmoved_outcome(problem, basis, stop.exit, stop.count))
    message = stop.exit.message(stop.count)
    return Result(exit=stop.exit, message=message, solution=None, counts=control.counts)


def _run(method: Method, problem: Problem, control: RunControl, basis: Basis | None) -> Outcome:
    options = control.options
    if causes.name_crossed_bounds(problem, control):
        return unmoved_outcome(problem, basis, Exit.INFEASIBLE)
    if options.feasible_point and problem.functions is None:
        problem = replace(problem, cost=np.zeros(problem.column_count), quadratic=None)
        method = linear.solve_by_rule
    finest = min(options.minor_feasibility_tolerance, options.minor_optimality_tolerance)
    if finest < FINEST_TOLERANCE:
        control.notify(Note(f"Double precision allows tolerances down to {FINEST_TOLERANCE:.0E}"))
    if options.lu_pivoting == "diagonal":
        control.notify(Note("A basis is not symmetric, so LU diagonal pivoting means partial"))
    return method(problem, control, basis)


def _load_method(problem: Problem) -> Method:
    """An LP does not pay for importing the other methods, and no solve has that on its clock."""
    if problem.functions is not None:
        from pysnopt_cli.solver.method import nonlinear

        return nonlinear.solve_by_rule
    if problem.quadratic is not None:
        from pysnopt_cli.solver.method import quadratic

        return quadratic.solve_by_rule
    return linear.solve_by_rule


def as_the_options_say(problem: Problem, options: Options) -> Problem:
    infinite = options.infinite_bound
    return replace(
        problem.in_sense(options.maximize),
        lower=np.where(problem.lower <= -infinite, -np.inf, problem.lower),
        upper=np.where(problem.upper >= infinite, np.inf, problem.upper),
    )


def _check_start(problem: Problem, basis: Basis) -> None:
    if not len(basis.state) == len(basis.value) == len(problem.lower):
        cause = f"The basis has {len(basis.state)} variables, and the model {len(problem.lower)}"
        raise ExitError(Exit.BASIS_DIMENSIONS, cause)
    basics = int(np.count_nonzero(basis.state == State.BASIC))
    if basics != problem.row_count:
        cause = f"The basis has {basics} basic variables for {problem.row_count} rows"
        raise ExitError(Exit.WRONG_BASIC_COUNT, cause, basics)


def _onto_bounds(problem: Problem, basis: Basis) -> Basis:
    """A result's nonbasic rows are on their bounds but for rounding, and are meant to be."""
    bound = np.where(basis.state == State.AT_UPPER, problem.upper, problem.lower)
    near = np.abs(basis.value - np.where(np.isfinite(bound), bound, np.nan))
    on_bound = (near <= ON_BOUND * (1.0 + np.abs(bound))) & (basis.state < State.SUPERBASIC)
    return Basis(basis.state, np.where(on_bound, bound, basis.value))


def _conclude(problem: Problem, control: RunControl, outcome: Outcome) -> Result:
    point = outcome.measured
    if point is None or point.problem is not problem:
        point = Measurement(problem, outcome.basis.value, outcome.duals, outcome.function_values)
    if outcome.exit == Exit.INFEASIBLE:
        causes.name_worst_violations(point, control)
    if outcome.ray is not None:
        causes.name_unbounded_variable(problem, outcome.ray, outcome.basis.state, control)
    return Result(
        exit=outcome.exit,
        message=outcome.exit.message(outcome.count),
        solution=point.solution(outcome.basis.state, control.options.minor_feasibility_tolerance),
        counts=control.counts,
        ray=outcome.ray,
        seconds=control.seconds,
    )
