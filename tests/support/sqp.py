"""Solve a nonlinear model by SQP alone, keeping its logs."""

from typing import NamedTuple

from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.events.nonlinear import MajorIteration
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.result import Result
from pysnopt_cli.report.events import show
from pysnopt_cli.report.log import Log, open_channels
from pysnopt_cli.solver.solve import solve


class Run(NamedTuple):
    result: Result
    majors: list[MajorIteration]
    checkpoints: list[Checkpoint]
    summary: str
    printed: str

    def flags(self):
        return "".join(major.flags for major in self.majors)


def run(problem, basis=None, **options):
    options, events, summary, printed = Options(method="active set", **options), [], [], []
    sinks = (lambda text, _, lines=lines: lines.append(text) for lines in (summary, printed))
    log = Log(problem, options, *open_channels(*sinks))

    def listen(event):
        events.append(event)
        if not isinstance(event, Checkpoint):
            show(event, log)

    result = solve(problem, options, basis=basis, listener=listen)
    closing = "\n".join(log.closing.values())
    majors = [event for event in events if isinstance(event, MajorIteration)]
    saved = [event for event in events if isinstance(event, Checkpoint)]
    return Run(result, majors, saved, "".join(summary) + closing, "".join(printed))
