"""A nonlinear model goes to the SQP method or to the interior one, and to the other if that fails.

SQP keeps a dense reduced Hessian and changes one bound at a time. That suits small models, warm
starts with few superbasics, and models without second derivatives, where its BFGS is the better.
"""

import numpy as np

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.method.costs import wants_active_set
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.sqp.solve import last_call, run_sqp

LARGE = 300  # columns from which, with exact Hessians, the sparse factorization is the cheaper
MANY_DEGREES = 1000  # of freedom, from which that holds without them
MANY_SUPERBASICS = 100  # the same for a warm start with exact Hessians
SQP_MAJORS = 500  # with exact Hessians, SQP that needs more than this is crawling
FAILURES = Exit.CANNOT_IMPROVE, Exit.INFEASIBLE, Exit.ROW_CHECK_FAILED
FAR = 1e10  # a point with a larger variable is no start for another method


def solve_by_rule(problem: Problem, control: RunControl, start: Basis | None) -> Outcome:
    evaluator = Evaluator(problem, control)
    if wants_active_set(control.options):
        outcome = run_sqp(evaluator, control, start)
    elif reason := _reason_for_interior(evaluator, control, start):
        control.note(f"Interior method, {reason}")
        outcome = _interior_first(evaluator, control, start)
    else:
        outcome = _sqp_first(evaluator, control, start)
    return last_call(evaluator, control, outcome)


def _is_exact(evaluator: Evaluator, control: RunControl) -> bool:
    return control.options.hessian in (None, "exact") and evaluator.hessian_pattern is not None


def _reason_for_interior(evaluator: Evaluator, control: RunControl, start: Basis | None) -> str:
    problem, options = evaluator.problem, control.options
    if options.method == "interior":
        return "as the Method option asks"
    if problem.column_count < LARGE:
        return ""
    exact, n = _is_exact(evaluator, control), problem.column_count
    if start:
        count = np.count_nonzero(start.state == State.SUPERBASIC)
        many = count > (MANY_SUPERBASICS if exact else MANY_DEGREES)
        return f"for a basis with {count} superbasics" if many else ""
    if exact:
        return f"for a model with {n} columns and second derivatives"
    fixed = int(np.count_nonzero(problem.lower == problem.upper))
    freedom = min(n - fixed, evaluator.nonlinear_columns)
    if min(freedom, options.superbasics_limit or freedom) > MANY_DEGREES:
        return f"for a model with up to {freedom} degrees of freedom"
    return ""


def _run_interior(evaluator: Evaluator, control: RunControl, start: Basis | None) -> Outcome | None:
    from pysnopt_cli.solver.interior.nonconvex_run import run_nonconvex

    return run_nonconvex(evaluator, control, start, _is_exact(evaluator, control))


def _interior_first(evaluator: Evaluator, control: RunControl, start: Basis | None) -> Outcome:
    outcome = _run_interior(evaluator, control, start)
    if start and (outcome is None or outcome.exit is Exit.CANNOT_IMPROVE):
        control.note("Interior method again, from the model's own start")
        outcome = _run_interior(evaluator, control, None) or outcome
    if outcome and outcome.exit is not Exit.CANNOT_IMPROVE:
        return outcome
    if outcome and np.abs(outcome.basis.value).max() < FAR:
        control.note("SQP method, from the interior method's last point")
        return run_sqp(evaluator, control, outcome.basis)
    control.note("SQP method, from the start")
    return run_sqp(evaluator, control, start)


def _sqp_first(evaluator: Evaluator, control: RunControl, start: Basis | None) -> Outcome:
    options = control.options
    rationed = options.major_iterations_limit > SQP_MAJORS and _is_exact(evaluator, control)
    if rationed:
        control.options = options.replace(major_iterations_limit=SQP_MAJORS)
    try:
        outcome = run_sqp(evaluator, control, start)
    finally:
        control.options = options
    crawling = rationed and outcome.exit is Exit.MAJOR_ITERATION_LIMIT
    if not crawling and (outcome.exit not in FAILURES or outcome.function_values is None):
        return outcome
    how = "is making slow progress" if crawling else "has found no solution"
    control.note(f"Interior method, from the model's own start, since SQP {how}")
    second = _run_interior(evaluator, control, None)
    if second and second.exit in (Exit.OPTIMAL, Exit.USER_ABORT, Exit.UNDEFINED_FUNCTIONS):
        return second
    control.note("Back to the SQP method's last point")
    return run_sqp(evaluator, control, outcome.basis, outcome.duals) if crawling else outcome
