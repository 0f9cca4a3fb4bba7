"""Running one job: read, solve and write, for each SPECS block."""

from contextlib import nullcontext
from functools import partial

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.bases import Start, choose_start
from pysnopt_cli.jobs.job import Console, Job, Outcome
from pysnopt_cli.jobs.memory import recognising_shortage
from pysnopt_cli.jobs.outputs import Outputs
from pysnopt_cli.jobs.paths import check_paths, check_readable, is_pipe, screen_or
from pysnopt_cli.jobs.reading import ModelFile
from pysnopt_cli.jobs.settings import read_settings
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.jobs.stage import Stage
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.exits import Exit


def run_job(job: Job, console: Console, stop: StopRequest) -> Outcome:
    """Never raises for bad input or a failed write: the outcome has the status and the words."""
    try:
        with status.refusing_bad_input(), Outputs(console) as outputs, recognising_shortage():
            outcome = _run_blocks(job, console, outputs, stop)
    except status.RefusedError as error:
        return Outcome(error.status, [str(error)])
    except MemoryError:
        return Outcome(Exit.FACTOR_STORAGE.inform, ["pysnopt: error: out of memory"])
    if outputs.failures:
        return outcome._replace(status=status.WRITE_FAILED, errors=list(outputs.failures.values()))
    return outcome


def _run_blocks(job: Job, console: Console, outputs: Outputs, stop: StopRequest) -> Outcome:
    job = job._replace(json=job.json and screen_or(job.json))
    check_readable(job.model, "model")
    with stop.at_once() if job.specs and is_pipe(job.specs) else nullcontext():
        blocks = read_settings(job)
    check_paths(job, [settings.options for settings in blocks])
    if job.plot:
        from pysnopt_cli.jobs.extras import check_plot

        check_plot(job.plot)
    if job.conflict:
        from pysnopt_cli.jobs.convert import conflict_format

        conflict_format(job.conflict)
    model = ModelFile(job, [settings.options for settings in blocks])
    basis = None
    warnings: list[InputWarning] = []
    checkpoint, first = None, 0
    if job.checkpoint:
        from pysnopt_cli.jobs.checkpoint import CheckpointFile

        checkpoint = CheckpointFile(job.checkpoint, blocks, outputs)
        first = checkpoint.first_block
    for number, settings in enumerate(blocks[first:], first):
        reading = model.read(settings.options, stop)
        start, resumed = Start(), None
        if checkpoint and reading.problem and not reading.failure:
            resumed = checkpoint.begin(reading.problem, settings.options, number)
        if reading.problem and not reading.failure and job.start and number == 0:
            from pysnopt_cli.jobs.start import load_start

            with stop.at_once() if is_pipe(job.start) else nullcontext():
                problem, start = load_start(
                    job.start, reading.problem, settings.options, job.strict
                )
            reading = reading._replace(problem=problem)
        elif reading.problem and not reading.failure and not resumed:
            start = choose_start(reading.problem, settings.options, basis, job.strict)
        stage = Stage(job, settings, reading, resumed or start, console, outputs, checkpoint)
        stage.open_logs(first=number == first)
        solve = partial(stage.solve, stop)
        if job.functions and reading.problem:
            from pysnopt_cli.jobs.routines import solve_connected

            result = solve_connected(
                solve, reading.problem, job, settings, outputs.descriptor, stage.warn
            )
        else:
            result = solve()
        is_last = settings is blocks[-1] or stop()
        stage.finish(result, stop, is_last)
        warnings += stage.warnings
        if is_last:
            break
        basis = result.basis or basis
    return Outcome(
        result.inform, (), reading.problem, result, [*dict.fromkeys(warnings)], [*stage.heard]
    )
