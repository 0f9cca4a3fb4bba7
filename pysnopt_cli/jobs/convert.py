"""Writing models: `pysnopt convert`, and the conflict that `--conflict` asks for."""

from collections.abc import Iterator

import numpy as np

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.writing import Format, UnwritableError, compressed, format_of, model_text
from pysnopt_cli.jobs.job import STANDARD_STREAM, Console, Job, Outcome
from pysnopt_cli.jobs.outputs import Outputs
from pysnopt_cli.jobs.paths import check_output_spares_inputs, check_readable
from pysnopt_cli.jobs.settings import read_settings
from pysnopt_cli.jobs.status import (
    BAD_MODEL,
    WRITE_FAILED,
    RefusedError,
    reason,
    refusing_bad_input,
)
from pysnopt_cli.model.analysis import Conflict
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.exits import ExitError
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.report.log import Log

_RELAXED = {"integer columns", "integer bounds", "semi-continuous bounds", "integers"}


def convert_job(job: Job, path: str, format: Format, console: Console) -> Outcome:
    """Write the model as the first SPECS block reads it. Raises `RefusedError`."""
    with refusing_bad_input():
        check_readable(job.model, "model")
        check_output_spares_inputs(job, "converted", path)
        settings = read_settings(job)[0]
        options = settings.options
        if not options.given("aij_tolerance"):  # whoever reads the new file may want them
            options = options.replace(aij_tolerance=0.0)
        doubts = list(settings.warnings)
        try:
            problem = read_model(job.model, options, strict=job.strict, warn=doubts.append)
            losses = list(_losses(problem, doubts))
            pieces = model_text(problem.in_sense(options.maximize), format, losses.append)
        except ExitError as error:
            raise RefusedError(str(error), BAD_MODEL) from None
        except (UnwritableError, MemoryError) as error:
            cause = error if isinstance(error, UnwritableError) else reason(error)
            message = f"{job.model}: error: cannot be converted: {cause}"
            raise RefusedError(message, BAD_MODEL) from None
    warnings = [*map(str, doubts), *(f"{path}: warning: {loss}" for loss in losses)]
    if job.strict and losses:
        verdict = f"{path}: error: under --strict, a warning stops the run"
        return Outcome(BAD_MODEL, [*warnings, verdict])
    with Outputs(console) as outputs:
        outputs.save(path, compressed(pieces, path))
    status = WRITE_FAILED if outputs.failures else 0
    return Outcome(status, [*warnings, *outputs.failures.values()])


def _losses(problem: Problem, doubts: list[InputWarning]) -> Iterator[str]:
    """What no format gets."""
    if _RELAXED & {warning.kind for warning in doubts}:
        yield "every column is written as continuous: this is the model's relaxation"
    if problem.start and np.nan_to_num(problem.start.x).any():
        yield "the starting point is not written"


def conflict_format(path: str) -> Format:
    """Raises `RefusedError` if the name does not tell it."""
    if format := "lp" if path == STANDARD_STREAM else format_of(path):
        return format
    raise RefusedError(f"{path}: error: a conflict's name must end in .lp or .mps")


def save_conflict(conflict: Conflict | None, path: str, log: Log, outputs: Outputs) -> None:
    if conflict is None:
        log.both("", f" There is no conflict to save, so this file is not written:  {path}")
        return

    def say(text: str) -> None:
        log.both(f" {path}: warning: {text}", tone="warning")

    try:
        pieces = model_text(_as_model(log.problem, conflict), conflict_format(path), say)
    except UnwritableError as error:
        outputs.failures[path] = f"{path}: error: the conflict cannot be written: {error}"
        return
    if outputs.save(path, compressed(pieces, path)):
        log.both("", f" Conflict saved on file  {path}")


def _as_model(problem: Problem, conflict: Conflict) -> Problem:
    """Its rows, and its columns' bounds. The other columns in those rows are free."""
    matrix, n = problem.matrix, problem.column_count
    is_member = np.zeros(len(problem.lower), bool)
    is_member[conflict.members] = True
    rows = np.flatnonzero(is_member[n:])
    part = matrix.select(is_member[n:][matrix.index] & (matrix.value != 0))
    is_used = is_member[:n] | (np.diff(part.start) > 0)
    is_used[:1] |= not is_used.any()  # a file needs a column, even if an empty row is the conflict
    columns = np.flatnonzero(is_used)
    kept = np.append(columns, n + rows)
    start = np.append(part.start[columns], part.start[-1:])
    index = np.searchsorted(rows, part.index).astype(np.int32)
    return Problem(
        name=problem.name,
        matrix=SparseMatrix(len(rows), start, index, part.value),
        lower=np.where(is_member, problem.lower, -np.inf)[kept],
        upper=np.where(is_member, problem.upper, np.inf)[kept],
        cost=np.zeros(len(columns)),
        column_names=[problem.column_names[j] for j in columns.tolist()],
        row_names=[problem.row_names[i] for i in rows.tolist()],
    )
