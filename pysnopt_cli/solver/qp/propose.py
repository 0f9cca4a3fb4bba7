"""What the active-set method proposes for a QP."""

import math
from collections.abc import Callable
from dataclasses import replace

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Claim, Proposals
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.elasticity import ELASTIC_FROM_START, violation_weight
from pysnopt_cli.solver.qp.scaled import ScaledQP
from pysnopt_cli.solver.qp.solver import QuadraticSolver, Status
from pysnopt_cli.solver.recall import recalling

ATTEMPTS = 6  # each goes on from the last basis, with tighter tolerances
UNSCALED_ATTEMPT = 4  # from this one on, the model is taken as it was given


def propose(
    problem: Problem,
    control: RunControl,
    start: Basis | None,
    is_convex: Callable[[], bool],
    work: float = math.inf,
) -> Proposals:
    """A nonconvex QP ends at a local minimiser, or with a ray. `work` is in multiply-adds."""
    if memory := control.take_recalled():
        with recalling():
            qp = ScaledQP(problem, control, None, memory=memory)
            work = work if work == math.inf else float(memory["work"])
    else:
        qp = ScaledQP(problem, control, start)
    qp.solver.effort_limit = work
    control.mark(qp.memory)
    if control.options.elastic_mode == ELASTIC_FROM_START:
        _solve_elastic(qp, control)
    elif start and not memory and _is_feasible_as_loaded(qp) and is_convex():
        yield qp.candidate(Claim.OPTIMAL)
    for attempt in range(ATTEMPTS):
        if attempt == UNSCALED_ATTEMPT:
            work = qp.solver.effort_limit - qp.solver.effort
            qp = ScaledQP(problem, control, qp.basis(), scaled=False)
            qp.solver.effort_limit = work
            control.mark(qp.memory)
        solver = qp.solver
        while (status := _solve(solver)) is Status.STOPPED and not solver.stop:
            yield qp.candidate(Claim.NONE, Reason.OUT_OF_WORK)
            control.mark(qp.memory)
            solver.effort_limit = math.inf
        if status in (Status.OPTIMAL, Status.STALLED) and not is_convex():
            from pysnopt_cli.solver.qp.saddle import leave_saddles  # numpy.random is slow to load

            solver.effort_limit = math.inf
            status = leave_saddles(solver)
        if solver.stop:
            yield qp.candidate(Claim.NONE, solver.stop)
        elif status is Status.SUPERBASICS_LIMIT:
            stopped = qp.candidate(Claim.NONE, Reason.SUPERBASICS_LIMIT)
            yield replace(stopped, count=solver.superbasics)
        elif status is Status.UNBOUNDED:
            yield qp.candidate(Claim.UNBOUNDED)
        elif status is Status.INFEASIBLE:
            yield qp.candidate(Claim.INFEASIBLE)
            return
        else:
            yield replace(qp.candidate(Claim.OPTIMAL), curves_upwards=True)
        qp.tighten()


def propose_weighed(problem: Problem, control: RunControl, start: Basis | None) -> Proposals:
    """For an infeasible QP: the optimum of the objective plus the weighted violation."""
    qp = ScaledQP(problem, control, start)
    control.mark(dict)
    if _solve_elastic(qp, control) is Status.OPTIMAL:
        yield replace(qp.candidate(Claim.NONE), claim=Claim.INFEASIBLE)


def _solve(solver: QuadraticSolver) -> Status:
    """One that has been stopped may have no factors to go on with."""
    return Status.STOPPED if solver.stop else solver.solve()


def _is_feasible_as_loaded(qp: ScaledQP) -> bool:
    """An optimal start needs neither a step nor the reduced Hessian, however large that is."""
    return qp.solver.solve(minor_limit=0) in (Status.OPTIMAL, Status.MINOR_LIMIT)


def _solve_elastic(qp: ScaledQP, control: RunControl) -> Status:
    weight = violation_weight(control.options)
    control.note(f"Elastic mode: optimizing the quadratic objective with a weight of {weight:.1E}")
    qp.set_elastic_weight(weight)
    status = qp.solver.solve()
    qp.set_elastic_weight(math.inf)
    return status
