"""The solver's one entrance: pick the plan and the judge, and let the driver decide."""

import gc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from pysnopt_cli.model.basis import Basis, State, is_interior
from pysnopt_cli.model.events import Listener, Note
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver import causes
from pysnopt_cli.solver.candidate import Candidate
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.driver import decide
from pysnopt_cli.solver.hearing import hearing
from pysnopt_cli.solver.linear_methods import interior_structure
from pysnopt_cli.solver.measurement import Measurement
from pysnopt_cli.solver.nonlinear_methods import LARGE
from pysnopt_cli.solver.planning import Run
from pysnopt_cli.solver.plans import LINEAR, NONLINEAR, QUADRATIC
from pysnopt_cli.solver.recall import MisfitError
from pysnopt_cli.solver.saving import space_saves
from pysnopt_cli.solver.starting import unmoved_candidate
from pysnopt_cli.solver.storage import explain_shortage, reserve_storage
from pysnopt_cli.solver.tolerances import FINEST_TOLERANCE

ON_BOUND = 1e-7  # the relative distance within which a nonbasic value means its bound
ONLY_LOCAL = "The objective is not known to be convex: this optimum may be only a local one"


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    basis: Basis | None = None,
    listener: Listener | None = None,
    interrupted: Callable[[], bool] | None = None,
    memory: Memory | None = None,
) -> Result:
    """Every EXIT comes back as a result. `interrupted` is asked several times a second.

    With a `memory`, even an empty one, the result and the `Checkpoint` events have one too. Given
    that and their basis, with the same model and options, a solve goes on where the other was.
    """
    _import_methods(problem)
    control = RunControl(options or Options(), listener, interrupted)
    problem = as_the_options_say(problem, control.options)
    try:
        if basis is not None:
            _check_start(problem, basis)
            basis = _onto_bounds(problem, basis)
        reserve_storage(problem, control)
        space_saves(problem, control)
        # The judge refuses whatever has overflowed.
        with np.errstate(all="ignore"), hearing(control.poll_midway):
            solve_first = partial(_go_on, control=control, basis=basis, memory=memory)
            if control.options.starts == 1:
                return solve_first(problem)
            from pysnopt_cli.solver.starts.search import solve_from_starts

            return solve_from_starts(problem, control, solve_first, _run)
    except ExitError as error:
        if error.cause:
            control.notify(Note(error.cause))
        message = error.exit.message(error.count)
        return Result(exit=error.exit, message=message, solution=None, counts=control.counts)
    except HaltError as error:
        stop = error
    except MemoryError:
        stop = explain_shortage(problem, control)
    stop.__traceback__ = stop.__context__ = None  # they hold on to the method's memory
    if stop.reason is Reason.FACTOR_STORAGE:
        gc.collect()
    if stop.cause:
        control.notify(Note(stop.cause))
    unmoved = replace(unmoved_candidate(problem, basis, stop.reason), count=stop.count)
    return _conclude(problem, control, Exit[stop.reason.name], unmoved)


def _go_on(
    problem: Problem, control: RunControl, basis: Basis | None, memory: Memory | None
) -> Result:
    control.keeps_memory = memory is not None
    try:
        return _run(problem, control, basis, memory)
    except MisfitError as reason:
        control.note(f"Only the checkpoint's point is used, since {reason}")
    control.earlier_iterations = 0
    return _run(problem, control, basis)


def _run(
    problem: Problem, control: RunControl, basis: Basis | None, memory: Memory | None = None
) -> Result:
    options = control.options
    if causes.name_crossed_bounds(problem, control):
        unmoved = unmoved_candidate(problem, basis, Reason.CONCLUDED)
        return _conclude(problem, control, Exit.INFEASIBLE, unmoved)
    if problem.complements:
        from pysnopt_cli.solver.complementarity.search import solve_complementary

        control.keeps_memory = False  # a search over many models goes on from its point alone
        return replace(solve_complementary(problem, control, basis, _run), memory={})
    finest = min(options.minor_feasibility_tolerance, options.minor_optimality_tolerance)
    if finest < FINEST_TOLERANCE:
        control.notify(Note(f"Double precision allows tolerances down to {FINEST_TOLERANCE:.0E}"))
    if options.lu_pivoting == "diagonal":
        control.notify(Note("A basis is not symmetric, so LU diagonal pivoting means partial"))
    run = Run(problem, control, basis, saved=basis)
    if problem.functions is not None:
        return _run_nonlinear(run, memory)
    if options.feasible_point:
        run.problem = replace(problem, cost=np.zeros(problem.column_count), quadratic=None)
    plan = LINEAR if run.problem.quadratic is None else QUADRATIC
    from pysnopt_cli.solver.judge.linear import LinearJudge

    judge = LinearJudge(run.problem, options, run.units, lambda: run.is_convex)
    exit, verdict = decide(run, plan, judge, memory)
    if exit is Exit.OPTIMAL and not run.is_convex:
        control.note(ONLY_LOCAL)
    point = verdict.point if run.problem is problem else None
    return replace(_conclude(problem, control, exit, verdict.candidate, point), memory=run.left)


def _run_nonlinear(run: Run, memory: Memory | None) -> Result:
    from pysnopt_cli.solver.judge.nonlinear import NonlinearJudge

    exit, verdict = decide(run, NONLINEAR, NonlinearJudge(run.gate), memory)
    if exit is Exit.CANNOT_IMPROVE and (again := _with_differences(run, verdict.candidate.basis)):
        run, (exit, verdict) = again, decide(again, NONLINEAR, NonlinearJudge(again.gate))
    if not run.gate.finish(verdict.point.value[: run.problem.column_count], exit.inform):
        exit = Exit.UNDEFINED_FUNCTIONS
    result = _conclude(run.problem, run.control, exit, verdict.candidate, verdict.point)
    return replace(result, memory=run.left)


def _with_differences(run: Run, basis: Basis) -> Run | None:
    """A second run from the first one's end, if a few rows' derivatives have proved wrong."""
    from pysnopt_cli.solver.nonlinear.mending import can_be_mended, mended

    if not can_be_mended(run.gate):
        return None
    control = run.control
    control.note("Going on with differences for the rows whose derivatives are in doubt")
    try:
        functions = mended(run.gate, basis.value[: run.problem.column_count])
    except HaltError:
        return None
    control.keeps_memory = False  # a checkpoint of the first model holds only the point
    return Run(replace(run.problem, functions=functions), control, basis, saved=basis)


def _import_methods(problem: Problem) -> None:
    """Those that are likely to run, so that the solve does not have that on its clock."""
    names = ["judge.linear", "restatement", "presolve.propose", "simplex.propose"]
    if problem.functions is not None:
        first = "sqp.propose" if problem.column_count < LARGE else "interior.propose"
        names = [first, "judge.nonlinear"]
    elif problem.quadratic is not None:
        first = "interior.convex_run" if interior_structure(problem, None) else "qp.propose"
        names = ["judge.linear", "restatement", "qp.convexity", first]
    for name in names:
        import_module(f"pysnopt_cli.solver.{name}")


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
    if is_interior(basis, problem.lower, problem.upper):
        return basis
    bound = np.where(basis.state == State.AT_UPPER, problem.upper, problem.lower)
    near = np.abs(basis.value - np.where(np.isfinite(bound), bound, np.nan))
    on_bound = (near <= ON_BOUND * (1.0 + np.abs(bound))) & (basis.state < State.SUPERBASIC)
    return Basis(basis.state, np.where(on_bound, bound, basis.value))


def _conclude(
    problem: Problem,
    control: RunControl,
    exit: Exit,
    candidate: Candidate,
    point: Measurement | None = None,
) -> Result:
    point = point or Measurement(problem, candidate.basis.value, candidate.duals)
    state, ray = candidate.basis.state, candidate.ray if exit is Exit.UNBOUNDED else None
    if exit is Exit.INFEASIBLE:
        causes.name_worst_violations(point, control)
    if ray is not None:
        causes.name_unbounded_variable(problem, ray, state, control)
    return Result(
        exit=exit,
        message=exit.message(candidate.count),
        solution=point.solution(state, control.options.minor_feasibility_tolerance),
        counts=control.counts,
        ray=ray,
        seconds=control.seconds,
    )
