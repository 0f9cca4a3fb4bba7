"""Solve a linear program, and settle whether it is infeasible."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.elasticity import (
    ELASTIC_FROM_START,
    ELASTIC_NEVER,
    VIOLATION_ALONE,
    violation_weight,
)
from pysnopt_cli.solver.judge.linear import (
    feasibility_tolerance,
    is_feasible,
    is_optimal,
    proves_infeasible,
    proves_unbounded,
)
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.presolve.solve import ColdMethod, solve_presolved
from pysnopt_cli.solver.simplex.elastic import minimize_violation
from pysnopt_cli.solver.simplex.verdict import run_simplex


def _simplex_alone(problem: Problem, control: RunControl) -> Outcome:
    return run_simplex(problem, control, None)


def solve_linear(
    problem: Problem,
    control: RunControl,
    start: Basis | None = None,
    run_cold: ColdMethod = _simplex_alone,
) -> Outcome:
    """Only the problem's linear parts are read. No lower bound may be above its upper."""
    if problem.quadratic is not None or problem.functions is not None:
        problem = replace(problem, quadratic=None, functions=None)
    options = control.options
    if options.elastic_mode == ELASTIC_FROM_START:
        start = minimize_violation(problem, control, start).basis
    if start is None and options.presolve and options.iterations_limit > 0:
        outcome = solve_presolved(problem, control, run_cold)
    elif start is None:
        outcome = run_cold(problem, control)
    else:
        outcome = run_simplex(problem, control, start)
    if outcome.exit != Exit.INFEASIBLE:
        return outcome
    if options.elastic_mode == ELASTIC_NEVER and proves_infeasible(problem, outcome.duals):
        return outcome
    return _settle_infeasibility(problem, control, outcome, cold=start is None)


def _settle_infeasibility(
    problem: Problem, control: RunControl, claim: Outcome, cold: bool
) -> Outcome:
    """A cold run begins afresh: the slack basis is dual feasible here, and the claim's is not."""
    options = control.options
    control.note("Elastic mode: minimizing the sum of the violations")
    least = minimize_violation(problem, control, None if cold else claim.basis)
    if least.exit != Exit.OPTIMAL:
        unproven = least.exit in (Exit.INFEASIBLE, Exit.UNBOUNDED)  # which that model cannot be
        return replace(least, exit=Exit.ROW_CHECK_FAILED) if unproven else least
    point = Measurement(problem, least.basis.value, least.duals)
    violated = point.violation.max() > feasibility_tolerance(options)
    if violated and any(
        proves_infeasible(problem, proof) for proof in _proofs(problem, control, least, claim)
    ):
        least = replace(least, measured=point)
        return replace(_move_as_asked(problem, control, least), exit=Exit.INFEASIBLE)
    if is_feasible(point, options):
        return _solve_around(point, control, least.basis)
    if stop := control.stop_requested():
        return replace(least, exit=stop)
    control.note("No feasible point was found, and no proof that there is none")
    return replace(least, exit=Exit.ROW_CHECK_FAILED)


def _proofs(problem: Problem, control: RunControl, *outcomes: Outcome) -> Iterator[Reals]:
    """Those at hand, and last the dual simplex method's own, which no tolerance on costs blurs."""
    yield from (outcome.duals for outcome in outcomes)
    yield run_simplex(replace(problem, cost=np.zeros(problem.column_count)), control, None).duals


def _move_as_asked(problem: Problem, control: RunControl, least: Outcome) -> Outcome:
    """Weigh the objective against the violation, if `Elastic objective` says so."""
    options = control.options
    if options.elastic_objective == VIOLATION_ALONE:
        return least
    weight = violation_weight(options)
    control.note(f"Elastic mode: optimizing the objective with a weight of {weight:.1E}")
    weighed = minimize_violation(problem, control, least.basis, weight)
    return weighed if weighed.exit == Exit.OPTIMAL else least


def _solve_around(point: Measurement, control: RunControl, start: Basis) -> Outcome:
    """Optimise a model that is feasible only within the tolerance, on bounds widened to fit."""
    problem, options = point.problem, control.options
    control.note("The violations are within the tolerance, and the bounds give way to them")
    outcome = run_simplex(point.widened_problem(), control, start)
    end = Measurement(problem, outcome.basis.value, outcome.duals)
    refused = (
        outcome.exit == Exit.INFEASIBLE
        or (outcome.exit == Exit.OPTIMAL and not is_optimal(end, options))
        or (outcome.ray is not None and not proves_unbounded(end, outcome.ray, options))
    )
    return replace(outcome, exit=Exit.ACCURACY_NOT_ACHIEVED, ray=None) if refused else outcome
