"""A QP goes to the active-set method for as long as that is cheap, and then to the interior one."""

import numpy as np

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.crossover.finish import finish_quadratic
from pysnopt_cli.solver.interior.as_nonlinear import solve_as_nonlinear
from pysnopt_cli.solver.interior.convex_run import run_convex
from pysnopt_cli.solver.interior.quadratic import QuadraticModel
from pysnopt_cli.solver.method.costs import interior_cost, wants_active_set
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.qp.convexity import is_convex
from pysnopt_cli.solver.qp.solve import run_active_set, solve_quadratic

# The active-set method may spend this share of the interior method's least cost,
COLD_ALLOWANCE = 0.2
WARM_ALLOWANCE = 3.0  # or this, from a basis,
LEAST_ALLOWANCE = 2e7  # and in any case about what starting the interior one costs.
MANY_EQUATIONS = 1000  # the first basis of more may alone cost more than the interior method
MANY_FREE = 500  # free columns beyond the rows: each will be a superbasic


def solve_by_rule(problem: Problem, control: RunControl, start: Basis | None) -> Outcome:
    options = control.options
    if wants_active_set(options) or (options.superbasics_limit and options.method != "interior"):
        return solve_quadratic(problem, control, start)
    asked = options.method == "interior"
    reason = "as the Method option asks" if asked else _structure(problem, start)
    if not reason:
        if outcome := run_active_set(problem, control, start, _allowance(problem, start)):
            return outcome
        reason = "since the active-set method has used up its allowance of work"
    elif start or not is_convex(problem):
        control.note(f"Interior method with a line search, {reason}")
        outcome = solve_as_nonlinear(problem, control, start)
        if outcome or not is_convex(problem):
            return outcome or solve_quadratic(problem, control, start)
    control.note(f"Interior method, {reason}")
    return _run_interior(problem, control) or solve_quadratic(problem, control, start)


def _structure(problem: Problem, start: Basis | None) -> str:
    """What makes the active-set method not worth trying, if anything does."""
    if start:
        count = np.count_nonzero(start.state == State.SUPERBASIC)
        return f"for a basis with {count} superbasics" if count > MANY_FREE else ""
    n, lower, upper = problem.column_count, problem.lower, problem.upper
    equations = np.count_nonzero(lower[n:] == upper[n:])
    if equations > MANY_EQUATIONS:
        return f"for a model with {equations} equations"
    free = np.count_nonzero(np.isinf(lower[:n]) & np.isinf(upper[:n]))
    return f"for a model with {free} free columns" if free > problem.row_count + MANY_FREE else ""


def _allowance(problem: Problem, start: Basis | None) -> float:
    assert problem.quadratic
    entries = len(problem.matrix.index) + len(problem.quadratic.index)
    share = WARM_ALLOWANCE if start else COLD_ALLOWANCE
    return max(share * interior_cost(len(problem.lower), entries), LEAST_ALLOWANCE)


def _run_interior(problem: Problem, control: RunControl) -> Outcome | None:
    found = run_convex(QuadraticModel(problem), control)
    return finish_quadratic(problem, control, *found) if isinstance(found, tuple) else found
