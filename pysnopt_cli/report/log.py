"""The SUMMARY and the PRINT log of one solve, and the listener that writes events to them."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.report.masking import masked

Tone: TypeAlias = Literal["plain", "warning", "hint", "success", "failure"]
Sink: TypeAlias = Callable[[str, Tone], None]  # takes whole lines; a terminal colours the tones

_SUMMARY_HEADING_EVERY = 10
_PRINT_HEADING_EVERY = 20


class Channel:
    """One log. It is false if nobody reads it, so that costly lines need not be made."""

    def __init__(self, sink: Sink | None, heading_every: int) -> None:
        self._sink = sink
        self._heading_every = heading_every
        self._heading = ""
        self._rows = 0
        self._after_blank = True

    def __bool__(self) -> bool:
        return self._sink is not None

    def write(self, *lines: str, tone: Tone = "plain") -> None:
        """Write lines. An empty first line is a gap, and is left out after another."""
        if self._after_blank and lines and not lines[0]:
            lines = lines[1:]
        if self._sink and lines:
            self._sink(masked("\n".join(lines)) + "\n", tone)
            self._after_blank = not lines[-1]
            self._heading = ""

    def row(self, heading: str, line: str) -> None:
        """Write a line of a table, under its heading if that is new or has scrolled away."""
        if heading != self._heading or self._rows == self._heading_every:
            self.write("", heading, line.rstrip())
            self._rows = 0
        else:
            self.write(line.rstrip())
        self._heading = heading
        self._rows += 1


class Progress(NamedTuple):
    """Where a run stands, in terms that all methods share: for the plot and the status line."""

    iteration: int
    objective: float
    infeasibility: float
    nonoptimality: float
    major: bool = False  # `iteration` counts major iterations


class Log:
    """What the code that shows an event writes to, and what it may need to know."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        summary: Channel,
        print: Channel,
        watchers: Sequence[Callable[[Progress], None]] = (),
    ) -> None:
        self.problem = problem
        self.options = options
        self.summary = summary
        self.print = print
        # Lines for the final block that only a method knows. A later one replaces its key's.
        self.closing: dict[str, str] = {}
        self.json_file: str | None = None  # where this solve's JSON is to go
        self._watchers = watchers

    def both(self, *lines: str, tone: Tone = "plain") -> None:
        self.summary.write(*lines, tone=tone)
        self.print.write(*lines, tone=tone)

    def progress(self, progress: Progress) -> None:
        for watcher in self._watchers:
            watcher(progress)


def open_channels(summary: Sink | None, print: Sink | None) -> tuple[Channel, Channel]:
    return Channel(summary, _SUMMARY_HEADING_EVERY), Channel(print, _PRINT_HEADING_EVERY)
