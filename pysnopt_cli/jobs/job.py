"""One job, as the command line states it, and how it can end."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.report.log import Progress, Sink

STANDARD_STREAM = "-"


class Job(NamedTuple):
    """Read a model, solve it under each SPECS block, and write what was asked for."""

    model: str
    specs: str | None = None
    option_lines: Sequence[str] = ()  # SPECS lines, applied after each block
    files: Mapping[str, str] = {}  # paths by option: {"print_file": "a.out"}
    diverted: Mapping[str, str] = {}  # likewise, but only for files that SPECS asks for
    units: Mapping[int | str, str] = {}  # paths by what SPECS calls them
    functions: str | None = None
    json: str | None = None
    plot: str | None = None
    diagnose: bool = False
    strict: bool = False
    quiet: bool = False
    hints: bool = True  # after a failed run. They name flags, which only the command has
    start: str | None = None
    csv: str | None = None
    conflict: str | None = None  # needs `diagnose`

    @property
    def checkpoint(self) -> str | None:
        return self.files.get("checkpoint_file")


class Console(NamedTuple):
    """Standard output and standard error, and whatever follows the run's progress."""

    out: Sink
    err: Sink
    watchers: Sequence[Callable[[Progress], None]] = ()
    threads: int = 1  # that a solve may use unless `Threads` says otherwise


class Outcome(NamedTuple):
    """The exit status, and the last block's model and result where there are any."""

    status: int
    errors: Sequence[str] = ()  # for standard error
    problem: Problem | None = None
    result: Result | None = None
    warnings: Sequence[InputWarning] = ()
    heard: Sequence[type] = ()  # the kinds of event that the solver sent, in order
