"""The interior log."""

from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.report.events import show
from pysnopt_cli.report.fields import real, whole
from pysnopt_cli.report.log import Log, Progress


@show.register(InteriorIteration)
def _show_iteration(it: InteriorIteration, log: Log) -> None:
    major = it.evaluations is not None
    log.progress(Progress(it.iteration, it.objective, it.feasibility, it.optimality, major))
    if not (log.options.major_print_level if major else log.options.minor_print_level):
        return
    heading = f"{'Major' if major else 'Itn':>7}     Step{'   nFun' * major}"
    heading += " Feasible  Optimal      Objective  Barrier"
    line = (
        f"{it.iteration:7d}{real(it.step, 9)}{f'{it.evaluations:7d}' if major else ''}"
        f"{it.feasibility:9.1E}{it.optimality:9.1E}{it.objective + 0.0:15.7E}{real(it.barrier, 9)}"
    )
    if major:
        heading, line = heading + "    Shift", line + real(it.shift, 9)
    if log.summary:
        log.summary.row(heading, f"{line} {it.flags}")
    if log.print:
        log.print.row(f"{heading}         L", f"{line}{whole(it.factor_length, 10)} {it.flags}")
