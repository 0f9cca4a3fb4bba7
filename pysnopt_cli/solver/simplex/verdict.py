"""Run the simplex method until the judge accepts its verdict."""

from collections.abc import Callable

import numpy as np

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.judge.linear import is_feasible, is_optimal, proves_unbounded
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.simplex.driver import Simplex
from pysnopt_cli.solver.simplex.status import Status
from pysnopt_cli.solver.simplex.supervisor import Rival
from pysnopt_cli.solver.storage import explain_shortage

ATTEMPTS = 6  # each goes on from the last basis, with tighter tolerances
UNSCALED_ATTEMPT = 3  # from this one on, the model is taken as it was given


def run_simplex(
    problem: Problem,
    control: RunControl,
    start: Basis | None,
    rival: Rival | None = None,
    suffices: Callable[[Outcome], bool] = lambda _: True,
) -> Outcome:
    """OPTIMAL and UNBOUNDED have passed the judge. INFEASIBLE is only a claim.

    With that claim, the outcome's duals are the multipliers offered as its proof. An outcome
    that does not suffice for the caller is refined like one that the judge has refused.
    """
    simplex = Simplex(problem, control, start, rival=rival)
    try:
        if start is not None and simplex.is_nearly_optimal():
            outcome = _judge(problem, simplex, Status.OPTIMAL)
            if outcome and suffices(outcome):
                return outcome
        for attempt in range(ATTEMPTS):
            if attempt == UNSCALED_ATTEMPT:
                basis = simplex.basis()
                simplex = Simplex(problem, control, basis, scaled=False)
            elif attempt > 0:
                simplex.tighten()
            outcome = _judge(problem, simplex, simplex.optimize())
            if outcome and (suffices(outcome) or attempt == ATTEMPTS - 1):
                return outcome
        point = Measurement(problem, simplex.basis().value, simplex.duals())
        feasible = is_feasible(point, control.options)
        raise ExitError(
            Exit.ACCURACY_NOT_ACHIEVED if feasible else Exit.ROW_CHECK_FAILED,
            "Rounding errors keep the point from passing the final check",
        )
    except ExitError as error:
        stop = error
    except MemoryError:
        stop = explain_shortage(problem, control)
    if stop.cause:
        control.note(stop.cause)
    if stop.exit == Exit.FACTOR_STORAGE:  # there are no factors to bring the point up to date
        return Outcome(stop.exit, simplex.abandon(), np.zeros(problem.row_count))
    simplex.settle()
    return Outcome(stop.exit, simplex.basis(), simplex.duals(), count=stop.count)


def _judge(problem: Problem, simplex: Simplex, status: Status) -> Outcome | None:
    control = simplex.control
    if status == Status.INFEASIBLE:
        simplex.settle()
        return Outcome(Exit.INFEASIBLE, simplex.basis(), simplex.farkas_multipliers)
    if status == Status.UNBOUNDED:
        step = simplex.ray()
        simplex.settle()
    basis, duals = simplex.basis(), simplex.duals()
    point = Measurement(problem, basis.value, duals)
    if status == Status.OPTIMAL:
        optimal = is_optimal(point, control.options)
        return Outcome(Exit.OPTIMAL, basis, duals, measured=point) if optimal else None
    if not proves_unbounded(point, step, control.options):
        return None
    return Outcome(Exit.UNBOUNDED, basis, duals, ray=step[: problem.column_count])
