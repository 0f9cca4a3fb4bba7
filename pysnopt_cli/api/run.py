"""Reading and solving from Python."""

import os
import warnings
from dataclasses import replace
from typing import TextIO

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.events import Checkpoint, Event, Note
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.options.kinds import File
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.report.events import show
from pysnopt_cli.report.final import exit_lines, final_lines
from pysnopt_cli.report.log import Log, open_channels
from pysnopt_cli.report.statistics import size_lines
from pysnopt_cli.solver import solve as solver

_FILES = [name for name, option in TABLE.items() if isinstance(option, File)]


def read_model(
    path: str | os.PathLike[str],
    options: Options | None = None,
    *,
    functions: str | os.PathLike[str] | None = None,
    strict: bool = False,
) -> Problem:
    """Read a model in any format that the command reads.

    `options` choose an MPS model's objective and sets, and say how many of its rows and variables
    are nonlinear; `functions` is then their Python file or shared library. Doubtful input draws
    a `UserWarning`, or under `strict` an error. A file that cannot be used raises `ValueError`.
    """
    from pysnopt_cli.formats import models

    found: list[InputWarning] = []
    problem = models.read_model(
        path, options, functions=functions, strict=strict, warn=found.append
    )
    for warning in found:
        if not warning.harmless:
            warnings.warn(str(warning), stacklevel=2)
    return problem


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    basis: Basis | None = None,
    log: TextIO | None = None,
) -> Result:
    """Solve a problem, from the `basis` of an earlier result if one is given.

    Every EXIT comes back as a result, whose `notes` say what went wrong. Nothing is printed
    unless `log` is a stream, such as `sys.stdout`, and no file is read or written.
    """
    options = _without_files(options or Options())
    problem = problem.in_sense(options.maximize)
    shown = _open_log(problem, options, log) if log else None
    notes: list[str] = []

    def listen(event: Event) -> None:
        if isinstance(event, Note) and not event.detail:
            notes.append(event.text)
        if shown and not isinstance(event, Checkpoint):
            show(event, shown)

    result = solver.solve(problem, options, basis=basis, listener=listen)
    if shown:
        closing = final_lines(problem, result, options, shown.closing)
        shown.summary.write(*closing, "", *exit_lines(problem, result, options))
    return replace(result, notes=tuple(notes))


def _without_files(options: Options) -> Options:
    """A SPECS file's unit numbers mean nothing here, but a file with a name was surely wanted."""
    for name in _FILES:
        if isinstance(getattr(options, name), str):
            text = f"{TABLE[name].keyword} has no effect: only the pysnopt command uses files"
            warnings.warn(text, stacklevel=3)
    return options.replace(**dict.fromkeys(_FILES))


def _open_log(problem: Problem, options: Options, stream: TextIO) -> Log:
    def write(text: str, tone: str) -> None:
        stream.write(text)

    log = Log(problem, options, *open_channels(write, None), ())
    log.summary.write(*size_lines(problem))
    return log
