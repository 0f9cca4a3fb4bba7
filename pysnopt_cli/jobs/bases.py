"""Loading and saving a job's basis files, and what the logs say of them."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from pysnopt_cli.jobs.complaints import digest, refuse_if_any
from pysnopt_cli.jobs.outputs import Outputs, made_by
from pysnopt_cli.jobs.paths import starts
from pysnopt_cli.jobs.status import BAD_USAGE
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.report.log import Log


class Start(NamedTuple):
    """Where a solve begins. With a `failure` it does not."""

    basis: Basis | None = None
    lines: Sequence[str] = ()  # for the logs
    warnings: Sequence[InputWarning] = ()
    failure: ExitError | None = None
    memory: Memory | None = None  # from a checkpoint


def choose_start(problem: Problem, options: Options, left: Basis | None, strict: bool) -> Start:
    """From the file that the options name, or else from the basis `left` by the block before."""
    if named := starts(options):
        return _load(*named[0], problem, options, strict)
    if left and options.start == "warm" and len(left.state) == len(problem.lower):
        return Start(left, ["", " Starting from the basis of the solve before"])
    return Start()


def _load(kind: str, path: str, problem: Problem, options: Options, strict: bool) -> Start:
    from pysnopt_cli.formats.basis import read_insert, read_load, read_old_basis

    read = {"OLD BASIS": read_old_basis, "INSERT": read_insert, "LOAD": read_load}[kind]
    lines = ["", f" {kind} file to be input from file  {path}"]
    try:
        loaded = read(path, problem)
    except ExitError as error:
        return Start(lines=lines, failure=error)
    except MemoryError:
        cause = f"The memory ran out while the {kind} file was read."
        return Start(lines=lines, failure=ExitError(Exit.REAL_STORAGE, cause))
    if strict:
        refuse_if_any(loaded.warnings, options.error_message_limit, BAD_USAGE)
    lines += [f" {line}" for line in loaded.heading]
    if kind == "OLD BASIS":
        lines.append(f" No. of superbasics loaded{loaded.superbasics:7d}")
    else:
        lines += [
            f" No. of lines read{loaded.lines_read:12d}  Lines ignored{loaded.lines_ignored:6d}",
            f" No. of basics specified{loaded.basics:6d}  Superbasics{loaded.superbasics:8d}",
        ]
    unused = kind != "OLD BASIS" and loaded.lines_ignored == loaded.lines_read > 0
    lines.append(" No line fits this model: cold start" if unused else " Starting from this basis")
    warnings = digest(loaded.warnings, options.error_message_limit)
    return Start(None if unused else loaded.basis, lines, warnings)


def save_periodic(point: Checkpoint, log: Log, outputs: Outputs) -> None:
    """The periodic save, to NEW BASIS and then to BACKUP BASIS."""
    paths = {"NEW": log.options.new_basis_file, "BACKUP": log.options.backup_basis_file}
    if not any(paths.values()):
        return
    from pysnopt_cli.formats.basis import Progress, format_new_basis

    objective = point.infeasibility_sum if point.infeasibility_count else point.objective
    progress = Progress(None, point.iteration, point.infeasibility_count, objective)
    text = format_new_basis(log.problem, point.basis, progress)
    for kind, path in paths.items():
        if path and outputs.save(str(path), [text]):
            log.print.write(
                "", f" {kind} BASIS file saved on file  {path}    itn ={point.iteration:7d}"
            )


def save_final(result: Result, log: Log, outputs: Outputs, keep_new_basis: bool) -> None:
    """NEW BASIS, PUNCH and DUMP. BACKUP BASIS keeps the last periodic save, as in SNOPT."""
    problem, options, solution = log.problem, log.options, result.solution
    if not solution or not (options.new_basis_file or options.punch_file or options.dump_file):
        return
    from pysnopt_cli.formats.basis import Progress, format_dump, format_new_basis, format_punch

    count = solution.infeasibility_count
    objective = solution.infeasibility_sum if count else solution.objective
    progress = Progress(result.exit, result.iterations, count, objective)
    for kind, path, text, remark in (
        (
            "NEW BASIS",
            not keep_new_basis and options.new_basis_file,
            partial(format_new_basis, problem, solution.basis, progress),
            f"    itn ={result.iterations:7d}",
        ),
        ("PUNCH", options.punch_file, partial(format_punch, problem, solution.basis), ""),
        ("DUMP", options.dump_file, partial(format_dump, problem, solution.basis), ""),
    ):
        if path and outputs.save(str(path), made_by(text)):
            log.both("", f" {kind} file saved on file  {path}{remark}")
