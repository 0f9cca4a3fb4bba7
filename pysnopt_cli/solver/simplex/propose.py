"""What the simplex method proposes for an LP."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Candidate, Claim, Proposals
from pysnopt_cli.solver.control import HaltError, MidwayError, Reason, RunControl
from pysnopt_cli.solver.recall import recalling
from pysnopt_cli.solver.simplex.driver import Simplex
from pysnopt_cli.solver.simplex.status import Status
from pysnopt_cli.solver.storage import explain_shortage

# Each attempt goes on from the last basis, with tighter tolerances, the last few with no scales.
ATTEMPTS = 8
UNSCALED_ATTEMPT = 5


def propose(
    problem: Problem,
    control: RunControl,
    start: Basis | None,
    is_spent: Callable[[float, int], bool] | None = None,
    method: str | None = None,
) -> Proposals:
    """Only the problem's linear parts are read. No lower bound may be above its upper.

    `is_spent` is told the work so far and the infeasibilities left, and says whether to pause.
    `method` takes the place of the option `Simplex method`.
    """
    memory = control.take_recalled()
    with recalling() if memory else nullcontext():
        simplex = Simplex(problem, control, start, is_spent=is_spent, memory=memory, method=method)
    control.mark(simplex.memory)
    try:
        if start is not None and not memory and simplex.is_nearly_optimal():
            yield _candidate(problem, simplex, Status.OPTIMAL)
        for attempt in range(ATTEMPTS):
            if attempt == UNSCALED_ATTEMPT:
                simplex = Simplex(problem, control, simplex.basis(), scaled=False)
            if attempt > 0:
                simplex.tighten()
            while (status := simplex.optimize()) == Status.PAUSED:
                yield Candidate(simplex.basis(), simplex.duals(), reason=Reason.OUT_OF_WORK)
            yield _candidate(problem, simplex, status)
            if status == Status.INFEASIBLE:
                break
        return
    except HaltError as error:
        stop = error
    except MemoryError:
        stop = explain_shortage(problem, control)
    if control.keeps_memory:  # before the shifts are taken away
        control.mark(dict(simplex.memory()).copy)
    duals = np.zeros(problem.row_count)
    if stop.reason is not Reason.FACTOR_STORAGE and not isinstance(stop, MidwayError):
        with suppress(HaltError):  # without factors, the point cannot be brought up to date
            simplex.settle()
            duals = simplex.duals()
    basis = simplex.abandon()
    yield Candidate(basis, duals, Claim.NONE, stop.reason, stop.cause, stop.count)


def propose_proof(problem: Problem, control: RunControl, point: Basis) -> Proposals:
    """The dual method's Farkas multipliers, which no tolerance on costs blurs, for this point."""
    for candidate in propose(replace(problem, cost=np.zeros(problem.column_count)), control, None):
        if candidate.claim is Claim.OPTIMAL:
            yield replace(candidate, claim=Claim.NONE)
        else:
            yield replace(candidate, basis=point)
        return


def _candidate(problem: Problem, simplex: Simplex, status: Status) -> Candidate:
    ray = simplex.ray()[: problem.column_count] if status == Status.UNBOUNDED else None
    simplex.settle()
    duals = simplex.farkas_multipliers if status == Status.INFEASIBLE else simplex.duals()
    return Candidate(simplex.basis(), duals, Claim[status.name], ray=ray)
