"""A job's SPECS blocks, with its `-o` lines applied."""

from collections.abc import Sequence
from typing import NamedTuple

from pysnopt_cli.jobs.complaints import digest, refuse_if_any
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.paths import check_readable, starts, with_paths
from pysnopt_cli.jobs.status import BAD_USAGE
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.options import Options


class Settings(NamedTuple):
    """What one solve is told, and by which lines."""

    options: Options
    title: str = ""
    lines: Sequence[str] = ()
    warnings: Sequence[InputWarning] = ()
    data: Sequence[str] = ()  # the lines after the block's End
    as_written: Options = Options()  # with unit numbers, where `options` has paths


def read_settings(job: Job) -> list[Settings]:
    """One for each solve, with a path for every file."""
    given = read_given(job.specs, job.option_lines)
    settled = []
    for settings, options in zip(given, with_paths(job, [s.options for s in given]), strict=True):
        warnings = [*settings.warnings, *_unread_starts(options), *_unpassed(job, options)]
        if job.strict:
            refuse_if_any(warnings, options.error_message_limit, BAD_USAGE)
        shown = digest(warnings, options.error_message_limit)
        settled.append(settings._replace(options=options, warnings=shown))
    return settled


def read_given(specs: str | None, option_lines: Sequence[str]) -> list[Settings]:
    """The blocks as they were written, with their units."""
    if not specs and not option_lines:
        return [Settings(Options())]
    from pysnopt_cli.formats.specs import read_blocks
    from pysnopt_cli.formats.specs.blocks import Block

    if specs:
        check_readable(specs, "SPECS")
    blocks = read_blocks(specs) if specs else [Block()]
    for block in blocks:
        for text in option_lines:
            for line in text.splitlines():
                block.apply(line, "--option", None)
    return [
        Settings(block.options, block.title, block.lines, block.warnings, block.data, block.options)
        for block in blocks
    ]


def _unread_starts(options: Options) -> list[InputWarning]:
    named = starts(options)
    return [
        InputWarning("start", path, None, f"not read: the {named[0][0]} file comes first", True)
        for _, path in named[1:]
    ]


def _unpassed(job: Job, options: Options) -> list[InputWarning]:
    """Keywords for compiled routines that reach none."""
    idle = [] if options.argument_list in (None, "minos") else options.minos_keywords
    why = "only MINOS's argument lists pass it on"
    if not job.functions or job.functions.endswith(".py"):
        idle = [*options.minos_keywords, *(["Argument list"] if options.argument_list else [])]
        why = "there are no compiled routines"
    path = job.specs or "--option"
    return [
        InputWarning("no effect", path, None, f"{keyword} has no effect: {why}", True)
        for keyword in idle
    ]
