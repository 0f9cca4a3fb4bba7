"""The files that compiled routines may read and write, by the units that they know."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace

from pysnopt_cli.formats.functions.fortran_units import connect_input, connect_output
from pysnopt_cli.formats.functions.library import LibraryFunctions
from pysnopt_cli.jobs.job import STANDARD_STREAM, Job
from pysnopt_cli.jobs.settings import Settings
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options.files import SCREEN
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result

# For a file that SPECS gives no number. The first two are SNOPT's; the last is seldom anyone's.
SPECS_UNIT, PRINT_UNIT, SUMMARY_UNIT = 4, 9, 96
_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2


def solve_connected(
    solve: Callable[[], Result],
    problem: Problem,
    job: Job,
    settings: Settings,
    descriptor_of: Callable[[str], int | None],
    warn: Callable[[InputWarning], None],
) -> Result:
    """Run a solve whose logs are open. `descriptor_of` gives a log's, or None for the screen."""
    functions = problem.functions
    if not isinstance(functions, LibraryFunctions):
        return solve()
    functions.warn = lambda text: warn(InputWarning("routine", functions.library.path, None, text))
    _connect(functions, job, settings, descriptor_of)
    with _printing_to_standard_error() if job.json == STANDARD_STREAM else nullcontext():
        result = solve()
    if functions.library.ended and result.solution:  # even in the last call, after the verdict
        exit = Exit.UNDEFINED_FUNCTIONS
        return replace(result, exit=exit, message=exit.message(), ray=None)
    return result


def _connect(
    functions: LibraryFunctions,
    job: Job,
    settings: Settings,
    descriptor_of: Callable[[str], int | None],
) -> None:
    library, options, written = functions.library, settings.options, settings.as_written
    print = summary = 0
    if options.print_file:
        print = _number(written.print_file, PRINT_UNIT)
        descriptor = descriptor_of(str(options.print_file))
        connect_output(library, print, _STANDARD_OUTPUT if descriptor is None else descriptor)
    if options.summary_file and options.summary_file != options.print_file:
        summary = 0 if job.quiet else SCREEN
        if (descriptor := descriptor_of(str(options.summary_file))) is not None:
            summary = _number(written.summary_file, SUMMARY_UNIT)
            connect_output(library, summary, descriptor)
    specs = SPECS_UNIT if job.specs else 0
    if any(map(str.strip, settings.data)) and specs not in (print, summary) and _is_free(job):
        connect_input(library, specs, "\n".join(settings.data) + "\n")
    functions.tell_units(specs, print, summary)


def _number(written: int | str, usual: int) -> int:
    return written if isinstance(written, int) and written not in (0, SCREEN) else usual


def _is_free(job: Job) -> bool:
    """Whether the SPECS unit has no other file, put there for the routines to read."""
    with suppress(OSError):
        return os.path.samefile(f"fort.{SPECS_UNIT}", job.specs or "")
    return True


@contextmanager
def _printing_to_standard_error() -> Iterator[None]:
    """What a routine prints must not spoil the JSON."""
    if sys.__stdout__ is None or sys.__stderr__ is None:  # closed, and perhaps another file's now
        yield
        return
    kept = os.dup(_STANDARD_OUTPUT)
    try:
        os.dup2(_STANDARD_ERROR, _STANDARD_OUTPUT)
        yield
    finally:
        os.dup2(kept, _STANDARD_OUTPUT)
        os.close(kept)
