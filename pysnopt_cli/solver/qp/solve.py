"""Solve a quadratic program by the active-set method, until the judge accepts the verdict."""

import math
from dataclasses import replace

import numpy as np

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
from pysnopt_cli.solver.judge.linear import is_feasible, is_optimal, proves_unbounded
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.linear import solve_linear
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.qp.convexity import is_convex
from pysnopt_cli.solver.qp.saddle import leave_saddles
from pysnopt_cli.solver.qp.scaled import ScaledQP
from pysnopt_cli.solver.qp.solver import Status

ATTEMPTS = 6  # each goes on from the last basis, with tighter tolerances
UNSCALED_ATTEMPT = 4  # from this one on, the model is taken as it was given


def solve_quadratic(problem: Problem, control: RunControl, start: Basis | None = None) -> Outcome:
    """A nonconvex QP ends at a local minimiser, or with a ray."""
    outcome = run_active_set(problem, control, start)
    assert outcome is not None
    return outcome


def run_active_set(
    problem: Problem, control: RunControl, start: Basis | None, effort: float = math.inf
) -> Outcome | None:
    """None if the objective is convex and would take more than about `effort` multiply-adds."""
    qp = ScaledQP(problem, control, start)
    qp.solver.effort_limit = effort
    if control.options.elastic_mode == ELASTIC_FROM_START:
        _solve_elastic(qp, control)
    elif start and (outcome := _accept_start(problem, qp, control)):
        return outcome
    for attempt in range(ATTEMPTS):
        if attempt == UNSCALED_ATTEMPT:
            effort -= qp.solver.effort
            qp = ScaledQP(qp.problem, control, qp.basis(), scaled=False)
        qp.solver.effort_limit = effort
        status = qp.solver.solve()
        if status is Status.STOPPED and not qp.solver.stop:
            if is_convex(problem):
                return None
            qp.solver.effort_limit = effort = math.inf
            status = qp.solver.solve()
        if status is not Status.INFEASIBLE:
            if outcome := _judge(problem, qp, status, control):
                return outcome
            qp.tighten()
            continue
        found = _find_feasible_point(problem, control, qp.basis())
        if found.exit != Exit.OPTIMAL:
            return _move_as_asked(qp, control, found)
        qp = ScaledQP(_measure(problem, found).widened_problem(), control, found.basis)
    control.note("Rounding errors keep the point from passing the final check")
    outcome = qp.outcome(Exit.ACCURACY_NOT_ACHIEVED)
    if is_feasible(_measure(problem, outcome), control.options):
        return outcome
    return replace(outcome, exit=Exit.ROW_CHECK_FAILED)


def _accept_start(problem: Problem, qp: ScaledQP, control: RunControl) -> Outcome | None:
    """An optimal start needs neither a step nor the reduced Hessian, however large that is."""
    if qp.solver.solve(minor_limit=0) in (Status.OPTIMAL, Status.MINOR_LIMIT):
        outcome = qp.outcome(Exit.OPTIMAL)
        if is_optimal(_measure(problem, outcome), control.options) and is_convex(problem):
            return outcome
    return None


def _judge(problem: Problem, qp: ScaledQP, status: Status, control: RunControl) -> Outcome | None:
    solver, options = qp.solver, control.options
    if status in (Status.OPTIMAL, Status.STALLED):
        outcome = qp.outcome(Exit.OPTIMAL)
        if not is_optimal(_measure(problem, outcome), options):
            return None
        if is_convex(problem):
            return outcome
        solver.effort_limit = math.inf
        status = leave_saddles(solver)
    if solver.stop:
        return qp.outcome(solver.stop)
    if status is Status.SUPERBASICS_LIMIT:
        return qp.outcome(Exit.SUPERBASICS_LIMIT, solver.superbasics)
    if status is Status.UNBOUNDED:
        outcome = qp.outcome(Exit.UNBOUNDED)
        return outcome if proves_unbounded(_measure(problem, outcome), qp.ray(), options) else None
    outcome = qp.outcome(Exit.OPTIMAL)
    if not is_optimal(_measure(problem, outcome), options):
        return None
    control.note("The objective is not known to be convex: this optimum may be only a local one")
    return outcome


def _measure(problem: Problem, outcome: Outcome) -> Measurement:
    return Measurement(problem, outcome.basis.value, outcome.duals)


def _find_feasible_point(problem: Problem, control: RunControl, start: Basis) -> Outcome:
    """The simplex method has the last word on feasibility, and finds the proof."""
    return solve_linear(replace(problem, cost=np.zeros(problem.column_count)), control, start)


def _move_as_asked(qp: ScaledQP, control: RunControl, least: Outcome) -> Outcome:
    """For an infeasible QP, weigh the objective against the violation if the options say so."""
    options = control.options
    if (
        least.exit != Exit.INFEASIBLE
        or options.elastic_mode == ELASTIC_NEVER
        or options.elastic_objective == VIOLATION_ALONE
    ):
        return least
    qp.load(least.basis)
    return qp.outcome(Exit.INFEASIBLE) if _solve_elastic(qp, control) is Status.OPTIMAL else least


def _solve_elastic(qp: ScaledQP, control: RunControl) -> Status:
    weight = violation_weight(control.options)
    control.note(f"Elastic mode: optimizing the quadratic objective with a weight of {weight:.1E}")
    qp.set_elastic_weight(weight)
    status = qp.solver.solve()
    qp.set_elastic_weight(math.inf)
    return status
