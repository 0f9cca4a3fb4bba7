"""One solve of a .nl model, answered with a .sol file."""

import math
import os
import time
from collections.abc import Iterator, Sequence

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.nl.names import stub_of
from pysnopt_cli.formats.nl.reader import NlModel, read_nl
from pysnopt_cli.formats.nl.sol import format_sol
from pysnopt_cli.formats.nl.states import basis_from
from pysnopt_cli.formats.source import Source
from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.ampl.keys import Keys
from pysnopt_cli.jobs.bases import choose_start
from pysnopt_cli.jobs.disk import check_writable
from pysnopt_cli.jobs.job import STANDARD_STREAM, Console, Job, Outcome
from pysnopt_cli.jobs.outputs import Outputs
from pysnopt_cli.jobs.paths import check_paths, check_readable
from pysnopt_cli.jobs.reading import Reading, stoppable
from pysnopt_cli.jobs.settings import read_settings
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.jobs.stage import Stage
from pysnopt_cli.model.complaints import InputWarning, ModelError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.version import __version__
from pysnopt_cli.report.masking import masked_name

WRITE_SOL, PRINT_X, PRINT_DUALS, NO_MESSAGE = 1, 2, 4, 8  # the bits of `wantsol`
WITH_LOG = 2  # outlev


def job_for(stub: str, keys: Keys) -> Job:
    is_whole = os.path.isfile(stub) or stub.endswith(".nl")
    model = stub if is_whole and not os.path.exists(stub + ".nl") else stub + ".nl"
    silence = ["Summary file 0"] if keys.outlev < WITH_LOG else []
    return Job(model, option_lines=[*silence, *keys.lines], units=keys.units)


def run_for_caller(job: Job, keys: Keys, console: Console, stop: StopRequest) -> Outcome:
    """The status is 0 if the .sol file was written, however the solve ended."""
    sol = stub_of(job.model) + ".sol" if keys.wantsol & WRITE_SOL else None
    with status.refusing_bad_input(), Outputs(console) as outputs:
        check_readable(job.model, "model")
        (settings,) = read_settings(job)
        check_paths(job, [settings.options])
        if sol:
            _check_sol(sol)
        with stoppable(settings.options, stop):
            model, reading = _read(job.model, settings.options, keys.objno)
        start = choose_start(model.problem, settings.options, basis_from(model), job.strict)
        stage = Stage(job, settings, reading, start, console, outputs)
        stage.open_logs(first=True)
        result = stage.solve(stop)
        stage.finish(result, stop, is_last=True)

        message = _message(result, reading.warnings)
        written = sol and outputs.save(sol, format_sol(model, result, message))
        if keys.outlev == 1 and not keys.wantsol & NO_MESSAGE:
            outputs.save(STANDARD_STREAM, (line + "\n" for line in message))
        outputs.save(STANDARD_STREAM, _listing(model.problem, result, keys.wantsol))
    code = 0 if written else status.WRITE_FAILED if outputs.failures else result.inform
    return Outcome(code, list(outputs.failures.values()), model.problem, result)


def _check_sol(path: str) -> None:
    try:
        check_writable(path)
    except OSError as error:
        cause = f"cannot write the .sol file: {status.reason(error)}"
        raise status.RefusedError(f"{path}: error: {cause}") from None


def _read(path: str, options: Options, objno: int | None) -> tuple[NlModel, Reading]:
    started = time.perf_counter()
    warnings: list[InputWarning] = []
    try:
        with Source(path, ModelError) as source:
            doubts = Doubts(source.name, ModelError, options.error_message_limit, strict=False)
            model = read_nl(source, options, doubts, objno)
    except MemoryError:
        raise ModelError(path, None, "the memory ran out while the model was read") from None
    doubts.deliver(warnings.append)
    model = model._replace(problem=model.problem.in_sense(options.maximize))
    return model, Reading(model.problem, time.perf_counter() - started, warnings)


def _message(result: Result, warnings: Sequence[InputWarning]) -> list[str]:
    """What the caller shows its user."""
    counts = result.counts
    lines = [f"pysnopt {__version__}: {result.message}"]
    if result.objective is not None and not math.isnan(result.objective):
        lines.append(f"{counts.iterations} iterations, objective {result.objective:.16g}")
    if counts.function_evaluations:
        work = f"{counts.function_evaluations} function evaluations"
        lines.append(f"{counts.major_iterations} major iterations, {work}")
    return lines + [warning.text for warning in warnings if not warning.harmless]


def _listing(problem: Problem, result: Result, wanted: int) -> Iterator[str]:
    for bit, heading, names, values in (
        (PRINT_X, "variable value", problem.column_names, result.x),
        (PRINT_DUALS, "constraint dual", problem.row_names, result.duals),
    ):
        if wanted & bit and values is not None:
            rows = [heading.split(), *zip(names, values.tolist(), strict=True)]
            yield "\n" + "".join(f"{masked_name(name):20} {value}\n" for name, value in rows)
