"""What ends a nonlinear run, whichever method made it."""

from dataclasses import replace

from pysnopt_cli.model.events.nonlinear import NonlinearTotals
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.stops import explain_stop
from pysnopt_cli.solver.judge.nonlinear import second_opinion
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.sqp.stall import explain_stall


def last_call(evaluator: Evaluator, control: RunControl, outcome: Outcome) -> Outcome:
    """Confirm an optimum found by differences, and tell the functions that the run is over."""
    differences, counts = evaluator.differences, control.counts
    if outcome.exit is Exit.OPTIMAL and differences.central:
        outcome = _confirmed(evaluator, control, outcome)
    if counts.function_evaluations:
        calls = differences.forward_calls, differences.central_calls
        control.notify(NonlinearTotals(None, *calls, counts.hessian_evaluations))
        x = outcome.basis.value[: evaluator.problem.column_count]
        try:
            evaluator.functions.finish(x, outcome.exit.inform)
        except Stop as stop:
            explain_stop(stop, control)
    return outcome


def _confirmed(evaluator: Evaluator, control: RunControl, outcome: Outcome) -> Outcome:
    values, x = outcome.function_values, outcome.basis.value[: evaluator.problem.column_count]
    if values is None or evaluator.functions.automatic_derivatives:
        return outcome
    try:
        denial = second_opinion(evaluator, x, values, evaluator.sense * outcome.duals)
    except (Stop, ExitError) as error:
        return replace(outcome, exit=explain_stop(error, control)[0])
    if not denial:
        return outcome
    point, errors = denial
    control.note("Differences over a wider interval deny that this point is optimal")
    explain_stall(evaluator, point, errors, False, control)
    return replace(outcome, exit=Exit.CANNOT_IMPROVE, function_values=point.values)
