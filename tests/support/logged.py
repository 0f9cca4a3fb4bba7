"""Solve a model, keeping its events and its summary."""

from typing import NamedTuple

from pysnopt_cli.model.events import Checkpoint, Note
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.result import Result
from pysnopt_cli.report.events import show
from pysnopt_cli.report.log import Log, open_channels
from pysnopt_cli.solver.solve import solve


class Logged(NamedTuple):
    result: Result
    events: list
    summary: str

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def interior(self):
        return self.of(InteriorIteration)

    @property
    def notes(self):
        return "\n".join(note.text for note in self.of(Note))


def logged(problem, basis=None, interrupted=None, **options):
    options, events, lines = Options(**options), [], []
    log = Log(problem, options, *open_channels(lambda text, _: lines.append(text), None))

    def listen(event):
        events.append(event)
        if not isinstance(event, Checkpoint):
            show(event, log)

    result = solve(problem, options, basis=basis, listener=listen, interrupted=interrupted)
    return Logged(result, events, "".join(lines))
