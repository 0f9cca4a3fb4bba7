"""From unit numbers and file options to paths, all checked before anything is solved."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from pysnopt_cli.jobs.disk import check_writable, is_stream
from pysnopt_cli.jobs.job import STANDARD_STREAM, Job
from pysnopt_cli.jobs.status import RefusedError, reason
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.options.files import SCREEN

# The file options, with their names in messages. The starts are in order of precedence.
STARTS = {"old_basis_file": "OLD BASIS", "insert_file": "INSERT", "load_file": "LOAD"}
LOGS = {"summary_file": "SUMMARY", "print_file": "PRINT"}
BASIS_SAVES = {
    "new_basis_file": "NEW BASIS",
    "backup_basis_file": "BACKUP BASIS",
    "punch_file": "PUNCH",
    "dump_file": "DUMP",
}
WRITTEN = {**LOGS, "solution_file": "SOLUTION", "report_file": "REPORT", **BASIS_SAVES}
_MAY_SHARE = {"SUMMARY", "PRINT", "SOLUTION"}  # they follow one another in one file
_USUAL_PRINT_UNIT = 9


def with_paths(job: Job, blocks: Sequence[Options]) -> list[Options]:
    """Each block's options with a path for every file. One file always has the same spelling."""
    units: dict[int | str, str] = {SCREEN: STANDARD_STREAM, **job.units}
    if "print_file" in job.files:
        units.setdefault(_USUAL_PRINT_UNIT, job.files["print_file"])
    spellings: dict[str, str] = {}
    resolved: list[Options] = []
    for options in blocks:
        paths = _start_paths(job, options, units, first=not resolved)
        for name in WRITTEN:
            if resolved and name in LOGS and not options.given(name):  # the logs run on
                paths[name] = getattr(resolved[-1], name)
            elif path := _output_path(job, name, getattr(options, name), units):
                paths[name] = spellings.setdefault(os.path.realpath(path), screen_or(path))
        resolved.append(options.replace(**paths))
    return resolved


def unit_path(unit: int | str, units: Mapping[int | str, str]) -> str:
    """The file that SPECS means by a unit or a name. Unit 0 is none."""
    return units.get(unit, unit if isinstance(unit, str) else f"fort.{unit}") if unit else ""


def _start_paths(
    job: Job, options: Options, units: Mapping[int | str, str], first: bool
) -> dict[str, str | int]:
    """A start on the command line replaces those in SPECS, but not the block before's basis."""
    paths = {name: unit_path(getattr(options, name), units) for name in STARTS}
    if (job.start or job.files.keys() & STARTS) and (first or any(paths.values())):
        paths = {name: job.files.get(name, "") for name in STARTS}
    return {name: path or 0 for name, path in paths.items()}


def _output_path(job: Job, name: str, unit: int | str, units: dict[int | str, str]) -> str:
    """A unit that the job overrides is remembered, since a later block may read it back."""
    asked = bool(unit) and unit != SCREEN
    path = job.files.get(name) or (asked and job.diverted.get(name))
    if path and asked:
        units[unit] = path
    return path or unit_path(unit, units)


def screen_or(path: str) -> str:
    """`-` if the path is another name for standard output, which has a buffer of its own."""
    with suppress(OSError):
        if path != os.devnull and os.path.samestat(os.stat(path), os.fstat(1)):
            return STANDARD_STREAM
    return path


def is_pipe(path: str) -> bool:
    """Whether an input can be read only once, and may keep its reader waiting."""
    return path == STANDARD_STREAM or is_stream(path)


def starts(options: Options) -> list[tuple[str, str]]:
    """The kind and path of each starting basis that is named. Only the first is read."""
    return [
        (kind, getattr(options, name)) for name, kind in STARTS.items() if getattr(options, name)
    ]


def written(job: Job, options: Options) -> Iterator[tuple[str, str]]:
    """The kind and path of each file that a block writes."""
    paths = {kind: getattr(options, name) for name, kind in WRITTEN.items()}
    paths |= {"JSON": job.json, "plot": job.plot, "CSV": job.csv, "conflict": job.conflict}
    paths["checkpoint"] = job.checkpoint
    return ((kind, path) for kind, path in paths.items() if path)


def check_paths(job: Job, blocks: Sequence[Options]) -> None:
    """Refuse an input that is missing, and an output that is unwritable or would destroy a file."""
    inputs = _inputs(job)
    if job.start:
        check_readable(job.start, "start")
        if job.start == job.model == STANDARD_STREAM:
            raise RefusedError("error: the model and the start cannot share standard input")
    if job.checkpoint and is_pipe(job.checkpoint):
        raise RefusedError(f"{job.checkpoint}: error: a checkpoint must be an ordinary file")
    if job.checkpoint and os.path.isfile(job.checkpoint):
        check_readable(job.checkpoint, "checkpoint")
    kinds: dict[str, str] = {}  # of the outputs so far, by real path
    for options in blocks:
        for kind, path in starts(options)[:1]:
            if os.path.realpath(path) not in kinds:
                check_readable(path, kind)
        inputs += starts(options)
        for kind, path in written(job, options):
            _check_output(kind, path, kinds, job)
    for options in blocks:
        for kind, path in written(job, options):
            _check_spares_inputs(kind, path, inputs)
        saves = [path for kind, path in written(job, options) if kind in BASIS_SAVES.values()]
        for path in saves:
            if saves.count(path) > 1 and path != STANDARD_STREAM and not is_stream(path):
                raise RefusedError(f"{path}: error: two basis files cannot both be saved here")


def check_output_spares_inputs(job: Job, kind: str, path: str) -> None:
    """The same for the one file that a command writes."""
    _check_output(kind, path, {}, job)
    _check_spares_inputs(kind, path, _inputs(job))


def _inputs(job: Job) -> list[tuple[str, str | None]]:
    named = {"model": job.model, "SPECS": job.specs, "functions": job.functions, "start": job.start}
    return list(named.items())


def check_readable(path: str, kind: str) -> None:
    if is_pipe(path):  # opening a pipe twice would lose its data
        return
    try:
        open(path, "rb").close()
    except OSError as error:
        unit = path.removeprefix("fort.")
        advice = f" (name the file of unit {unit} with --unit {unit}=FILE)" if unit != path else ""
        message = f"{path}: error: cannot open the {kind} file: {reason(error)}{advice}"
        raise RefusedError(message) from None


def _check_output(kind: str, path: str, kinds: dict[str, str], job: Job) -> None:
    if path == STANDARD_STREAM:
        if job.json == STANDARD_STREAM and kind not in ("JSON", "SUMMARY"):
            raise RefusedError(f"error: the JSON and the {kind} file cannot share standard output")
        return
    real = os.path.realpath(path)
    if real not in kinds:
        try:
            check_writable(path)
        except OSError as error:
            cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else ""
            message = f"{path}: error: cannot write the {kind} file: {cause or reason(error)}"
            raise RefusedError(message) from None
    both = {kind, kinds.setdefault(real, kind)}
    may_share = len(both) == 1 or both <= _MAY_SHARE or both <= set(BASIS_SAVES.values())
    if not may_share and not is_stream(path):
        raise RefusedError(
            f"{path}: error: it cannot be both the {kinds[real]} and the {kind} file"
        )


def _check_spares_inputs(kind: str, path: str, inputs: Sequence[tuple[str, str | None]]) -> None:
    if path == STANDARD_STREAM or not os.path.isfile(path):
        return
    for input_kind, source in inputs:
        if not source or (kind in BASIS_SAVES.values() and input_kind in STARTS.values()):
            continue
        if input_kind == "start" and kind in ("CSV", "JSON"):  # each run goes on from the last
            continue
        with suppress(OSError):
            read = os.fstat(0) if source == STANDARD_STREAM else os.stat(source)
            if os.path.samestat(read, os.stat(path)):
                message = f"{path}: error: the {kind} file would overwrite the {input_kind} file"
                raise RefusedError(message)
