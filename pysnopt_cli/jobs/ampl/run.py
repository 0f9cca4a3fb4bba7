"""One solve of a .nl model, answered with a .sol file."""

import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.nl.names import stub_of
from pysnopt_cli.formats.nl.reader import NlModel, read_nl
from pysnopt_cli.formats.nl.sol import format_sol
from pysnopt_cli.formats.nl.states import basis_from
from pysnopt_cli.formats.source import Source
from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.ampl.keys import NO_MESSAGE, PRINT_DUALS, PRINT_X, WRITE_SOL, Keys
from pysnopt_cli.jobs.bases import choose_start
from pysnopt_cli.jobs.disk import check_writable
from pysnopt_cli.jobs.job import STANDARD_STREAM, Console, Job, Outcome
from pysnopt_cli.jobs.outputs import Outputs
from pysnopt_cli.jobs.paths import check_paths, check_readable, starts, written
from pysnopt_cli.jobs.reading import Reading, stoppable
from pysnopt_cli.jobs.settings import read_settings
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.jobs.stage import Stage
from pysnopt_cli.model.complaints import InputWarning, ModelError
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.version import __version__
from pysnopt_cli.report.masking import masked_name

WITH_LOG = 2  # outlev


class Answer(NamedTuple):
    outcome: Outcome
    model: NlModel
    result: Result
    message: Sequence[str]  # what the caller shows its user
    warnings: Sequence[str]  # the last lines of it

    def sol(self) -> Iterator[str]:
        return format_sol(self.model, self.result, self.message)


def job_for(stub: str, keys: Keys) -> Job:
    is_whole = os.path.isfile(stub) or stub.endswith(".nl")
    model = stub if is_whole and not os.path.exists(stub + ".nl") else stub + ".nl"
    silence = ["Summary file 0"] if keys.outlev < WITH_LOG else []
    return Job(model, option_lines=[*silence, *keys.lines], units=keys.units)


def run_for_caller(job: Job, keys: Keys, console: Console, stop: StopRequest | None) -> Answer:
    """The status is 0 if the .sol file was written, however the solve ended.

    Without a `stop` the process is the caller's own, and its signals are left alone.
    """
    sol = (keys.sol or stub_of(job.model) + ".sol") if keys.wantsol & WRITE_SOL else None
    with status.refusing_bad_input(), Outputs(console) as outputs:
        check_readable(job.model, "model")
        (settings,) = read_settings(job)
        check_paths(job, [settings.options])
        if sol:
            _check_sol(sol, job, settings.options)
        with stoppable(settings.options, stop) if stop else nullcontext():
            model, reading = _read(job.model, settings.options, keys)
        start = choose_start(model.problem, settings.options, basis_from(model), job.strict)
        stage = Stage(job, settings, reading, start, console, outputs)
        stage.open_logs(first=True)
        stop = stop or StopRequest()
        result = stage.solve(stop)
        stage.finish(result, stop, is_last=True)

        warnings = [warning.text for warning in reading.warnings if not warning.harmless]
        warnings += [f"keys without effect: {', '.join(keys.idle)}"] if keys.idle else []
        message = [*_message(model.problem, result), *warnings]
        saved = sol and outputs.save(sol, format_sol(model, result, message))
        if keys.outlev == 1 and not keys.wantsol & NO_MESSAGE:
            outputs.save(STANDARD_STREAM, (line + "\n" for line in message))
        outputs.save(STANDARD_STREAM, _listing(model.problem, result, keys.wantsol))
    code = 0 if saved else status.WRITE_FAILED if outputs.failures else result.inform
    outcome = Outcome(code, list(outputs.failures.values()), model.problem, result)
    return Answer(outcome, model, result, message, warnings)


def _check_sol(path: str, job: Job, options: Options) -> None:
    for kind, other in [("model", job.model), *starts(options), *written(job, options)]:
        if other != STANDARD_STREAM and os.path.realpath(other) == os.path.realpath(path):
            raise status.RefusedError(f"{path}: error: the .sol file would replace the {kind} file")
    try:
        check_writable(path)
    except OSError as error:
        cause = f"cannot write the .sol file: {status.reason(error)}"
        raise status.RefusedError(f"{path}: error: {cause}") from None


def _read(path: str, options: Options, keys: Keys) -> tuple[NlModel, Reading]:
    started = time.perf_counter()
    warnings: list[InputWarning] = []
    try:
        with Source(path, ModelError) as source:
            doubts = Doubts(source.name, ModelError, options.error_message_limit, strict=False)
            model = read_nl(source, options, doubts, keys.objno, keys.libraries)
    except MemoryError:
        raise ModelError(path, None, "the memory ran out while the model was read") from None
    doubts.deliver(warnings.append)
    problem = model.problem.in_sense(options.maximize)
    if not keys.uses_scaling_factors:
        problem = replace(problem, stated_units=None)
    model = model._replace(problem=problem)
    return model, Reading(model.problem, time.perf_counter() - started, warnings)


def _message(problem: Problem, result: Result) -> list[str]:
    counts = result.counts
    lines = [f"pysnopt {__version__}: {result.message}"]
    if result.objective is not None and not math.isnan(result.objective):
        lines.append(f"{counts.iterations} iterations, objective {result.objective:.16g}")
    if counts.function_evaluations:
        work = f"{counts.function_evaluations} function evaluations"
        lines.append(f"{counts.major_iterations} major iterations, {work}")
    if result.exit is Exit.UNDEFINED_FUNCTIONS and problem.functions:
        lines += problem.functions.complaint().splitlines()
    return lines


def _listing(problem: Problem, result: Result, wanted: int) -> Iterator[str]:
    for bit, heading, names, values in (
        (PRINT_X, "variable value", problem.column_names, result.x),
        (PRINT_DUALS, "constraint dual", problem.row_names, result.duals),
    ):
        if wanted & bit and values is not None:
            rows = [heading.split(), *zip(names, values.tolist(), strict=True)]
            yield "\n" + "".join(f"{masked_name(name):20} {value}\n" for name, value in rows)
