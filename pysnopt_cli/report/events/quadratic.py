"""The minor log of a QP, or of an SQP subproblem."""

from pysnopt_cli.model.events.quadratic import QuadraticIteration
from pysnopt_cli.report.events import show
from pysnopt_cli.report.fields import real, whole
from pysnopt_cli.report.log import Log, Progress


@show.register(QuadraticIteration)
def _show_iteration(step: QuadraticIteration, log: Log) -> None:
    options = log.options
    if not step.subproblem:
        nonoptimality = max(abs(step.multiplier), step.reduced_gradient)
        objective = step.objective if step.feasible else float("nan")
        log.progress(Progress(step.iteration, objective, step.violation, nonoptimality))
    if not options.minor_print_level:
        return
    if not step.feasible:
        phase, count, measure = "FP", "NumInf", "SumInf"
        number, value = step.violation_count, step.violation
    elif step.violation_count:
        phase, count, measure = "QP", "NumInf", "Elastic QP obj"
        number, value = step.violation_count, step.objective
    else:
        phase, count, measure = "QP", "NonOpt", "QP objective"
        number, value = step.nonoptimal_count, step.objective
    heading = f"    Itn  {phase} mult  {phase} step   rgNorm{count:>7}"
    line = (
        f"{step.iteration:7d}{real(step.multiplier, 9)}{real(step.step, 9)}"
        f"{real(step.reduced_gradient, 9)}{whole(number, 7)}"
    )
    if log.summary and step.iteration % options.summary_frequency == 0:
        log.summary.row(
            f"{heading}{measure:>15}     nS", f"{line}{value:15.7E}{whole(step.superbasics, 7)}"
        )
    if log.print and step.iteration % options.print_frequency == 0:
        log.print.row(
            f"{heading}{measure:>16}   +SBS   -SBS    -BS    Pivot     L+U     nS condZHZ",
            f"{line}{value:16.8E}{whole(step.freed + 1, 7)}{whole(step.removed + 1, 7)}"
            f"{whole(step.leaving + 1, 7)}{real(step.pivot, 9)}{whole(step.factor_length, 8)}"
            f"{whole(step.superbasics, 7)}{real(step.condition, 8)}",
        )
