"""A line for each start, and the table of the optima that they found."""

import numpy as np

from pysnopt_cli.model.events.starts import SearchEnded, StartEnded
from pysnopt_cli.report.events import show
from pysnopt_cli.report.fields import known
from pysnopt_cli.report.log import Log

_OPTIMA_IN_SUMMARY = 10  # the PRINT file has them all


@show.register(StartEnded)
def _show_start(start: StartEnded, log: Log) -> None:
    result, counts = start.result, start.result.counts
    assert result.solution
    objective = known(result.solution.objective, ".10E")
    violation = known(result.solution.primal_infeasibility.size, ".1E")
    remark = result.message if result.inform else ""
    line = (
        f"{start.number:6d}{counts.major_iterations:7d}{counts.iterations:8d}{violation:>10}"
        f"{objective:>19}{'*' * start.is_best:2}{remark}"
    )
    for channel in log.summary, log.print:
        channel.row(f" Start Majors    Itns Violation{'Objective':>19}", line)


@show.register(SearchEnded)
def _show_optima(end: SearchEnded, log: Log) -> None:
    asked, made, optima = end.starts
    found = f"{len(optima)} distinct optima" if len(optima) != 1 else "1 optimum"
    log.both("", f" {made} of {asked} starts were made, and found {found if optima else 'none'}")
    if not optima:
        return
    heading = f" Optimum{'Objective':>19}  Distance  Starts   First"
    lines = [
        f"{rank:8d}{optimum.objective + 0.0:19.10E}"
        f"{np.abs(optimum.x - optima[0].x).max(initial=0.0):10.1E}"
        f"{len(optimum.starts):8d}{optimum.starts[0]:8d}"
        for rank, optimum in enumerate(optima, 1)
    ]
    log.print.write("", heading, *lines)
    if len(lines) > _OPTIMA_IN_SUMMARY:
        lines[_OPTIMA_IN_SUMMARY:] = [f" and {len(lines) - _OPTIMA_IN_SUMMARY} more"]
    log.summary.write("", heading, *lines)
