"""A nonlinear model goes to the SQP method or to the interior one, and to the other if that fails.

SQP keeps a dense reduced Hessian and changes one bound at a time. That suits small models, warm
starts with few superbasics, and models without second derivatives, where its BFGS is the better.
"""

import math
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.interior.nonconvex_run import run_nonconvex
from pysnopt_cli.solver.method.costs import interior_cost, wants_active_set
from pysnopt_cli.solver.method.last_call import last_call
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.sqp.solve import run_sqp

LARGE = 300  # columns from which, with exact Hessians, the sparse factorization is the cheaper
MANY_DEGREES = 1000  # of freedom, from which that holds without them
MANY_SUPERBASICS = 100  # the same for a warm start with exact Hessians
FEW_ACTIVE = 0.05  # per column: a warm start with no more is Newton's method on the equations
ALLOWANCE = 10.0  # SQP may spend this many times the least that the interior method would
FAILURES = Exit.CANNOT_IMPROVE, Exit.INFEASIBLE, Exit.ROW_CHECK_FAILED
FAR, NEARLY_FEASIBLE = 1e10, 1e-4  # a larger variable or violation is no start for SQP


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
        if count > (MANY_SUPERBASICS if exact else MANY_DEGREES):
            return f"for a basis with {count} superbasics"
        active = np.count_nonzero(
            (start.state < State.SUPERBASIC) & (problem.lower < problem.upper)
        )
        few = exact and active <= FEW_ACTIVE * n
        return f"for a basis with only {active} inequalities active" if few else ""
    if exact:
        return f"for a model with {n} columns and second derivatives"
    fixed = int(np.count_nonzero(problem.lower == problem.upper))
    freedom = min(n - fixed, evaluator.nonlinear_columns)
    if min(freedom, options.superbasics_limit or freedom) > MANY_DEGREES:
        return f"for a model with up to {freedom} degrees of freedom"
    return ""


def _run_interior(evaluator: Evaluator, control: RunControl, start: Basis | None) -> Outcome | None:
    return run_nonconvex(evaluator, control, start, _is_exact(evaluator, control)).outcome


def _interior_first(evaluator: Evaluator, control: RunControl, start: Basis | None) -> Outcome:
    outcome = _run_interior(evaluator, control, start)
    if start and (outcome is None or outcome.exit is Exit.CANNOT_IMPROVE):
        control.note("Interior method again, from the model's own start")
        outcome = _run_interior(evaluator, control, None) or outcome
    if outcome and outcome.exit is not Exit.CANNOT_IMPROVE:
        return outcome
    if outcome and _is_useful(evaluator.problem, outcome):
        control.note("SQP method, from the interior method's last point")
        return run_sqp(evaluator, control, outcome.basis)
    control.note("SQP method, from the start")
    return run_sqp(evaluator, control, start)


def _is_useful(problem: Problem, outcome: Outcome) -> bool:
    """Where the interior method is stuck at an infeasible point, SQP would be stuck too."""
    value = outcome.basis.value
    violation = np.maximum(problem.lower - value, value - problem.upper).max()
    return bool(np.abs(value).max() < FAR and violation < NEARLY_FEASIBLE)


def _sqp_first(evaluator: Evaluator, control: RunControl, start: Basis | None) -> Outcome:
    effort = _allowance(evaluator, control)
    outcome = run_sqp(evaluator, control, start, effort=effort)
    unfinished = outcome.exit is Exit.CANNOT_IMPROVE and effort < math.inf
    if not unfinished and (outcome.exit not in FAILURES or outcome.function_values is None):
        return outcome
    how = "has stalled or used up its allowance of work" if unfinished else "has found no solution"
    control.note(f"Interior method, since SQP {how}")
    second = _run_interior(evaluator, control, start if unfinished else None)
    if second and second.exit is not Exit.CANNOT_IMPROVE:
        if second.exit is Exit.OPTIMAL:
            return second
        is_limit = second.exit.inform == Exit.ITERATION_LIMIT.inform
        return outcome if is_limit and not unfinished else replace(outcome, exit=second.exit)
    control.note("Back to the SQP method's last point")
    return run_sqp(evaluator, control, outcome.basis, outcome.duals) if unfinished else outcome


def _allowance(evaluator: Evaluator, control: RunControl) -> float:
    """Without second derivatives the interior method is no faster, and SQP is not cut short."""
    hessian = evaluator.hessian_pattern if _is_exact(evaluator, control) else None
    if hessian is None:
        return math.inf
    entries = len(evaluator.pattern.index) + len(hessian.index)
    return ALLOWANCE * interior_cost(len(evaluator.problem.lower), entries)
