"""Running a batch: plan the jobs, keep a runner busy with them, and record each as it ends."""

import os
from collections import deque
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from functools import cache
from typing import NamedTuple, Protocol

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.ledger import Ledger
from pysnopt_cli.jobs.batch.local import LocalRunner
from pysnopt_cli.jobs.batch.lock import locked
from pysnopt_cli.jobs.batch.plan import Entry, plan_entries
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.jobs.batch.task import Task
from pysnopt_cli.jobs.extras import require_extra
from pysnopt_cli.jobs.paths import check_readable, is_pipe
from pysnopt_cli.jobs.settings import Settings, read_given
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.exits import Exit

_MOST_THREADS = 4096  # each only waits for a job, and is started when one is
_TICK_SECONDS = 0.1
_MISFITS = (Exit.BASIS_DIMENSIONS.inform, Exit.BASIS_STATES.inform, Exit.WRONG_BASIC_COUNT.inform)


class Batch(NamedTuple):
    sources: Sequence[str]  # models and folders of them
    out: str
    specs: Sequence[str] = ()
    option_lines: Sequence[str] = ()
    processes: int | None = None
    scheduler: str | None = None
    resume: bool = False
    strict: bool = False
    vary: Sequence[str] = ()  # each like "Keyword=a,b,c"


class Runner(Protocol):
    refusal: str | None  # why it can take no more jobs

    def capacity(self) -> int:
        """How many jobs it should have at once. Asked several times a second."""

    def run(self, task: Task, folder: str, state: Collection[str]) -> Report:
        """Run one job to its end, from its files with these suffixes. Called from many threads."""

    def close(self) -> None: ...


class Audience(Protocol):
    """Whoever watches a batch."""

    def warn(self, text: str) -> None: ...
    def begin(self, total: int, already_done: int) -> None: ...
    def job_ended(self, entry: Entry, report: Report, new_warnings: Sequence[str]) -> None: ...
    def end(self, rows: Sequence[tuple[Entry, Report | None]], table: str) -> None: ...


def run_batch(batch: Batch, audience: Audience, stopping: Callable[[], bool]) -> int:
    """The exit status: the largest of the jobs'. Raises RefusedError."""
    tasks, said = _plan(batch, audience)
    entries = [task.entry for task in tasks]
    try:
        with ExitStack() as stack:
            runner = stack.enter_context(closing(_runner(batch, stopping, audience)))
            ledger = _open_ledger(batch, entries, audience, stack)
            waiting = [task for task in tasks if not ledger.adopt(task)]
            audience.begin(len(tasks), len(tasks) - len(waiting))

            def job_ended(task: Task, report: Report) -> None:
                ledger.end(task, report)
                audience.job_ended(
                    task.entry, report, [w for w in report.warnings if w not in said]
                )
                said.update(report.warnings)

            stack.callback(ledger.write_table)
            _work_through(waiting, batch.out, runner, ledger, job_ended, stopping)
    except OSError as error:
        message = f"{batch.out}: error: writing failed: {status.reason(error)}"
        raise status.RefusedError(message, status.WRITE_FAILED) from None
    rows = [(entry, ledger.reports.get(entry.name)) for entry in entries]
    audience.end(rows, ledger.table)
    if runner.refusal:
        raise status.RefusedError(runner.refusal)
    return max(report.inform if report else status.INTERRUPTED for _, report in rows)


def _plan(batch: Batch, audience: Audience) -> tuple[list[Task], set[str]]:
    """The tasks, and the warnings that hold for many of them, which are said now."""
    for path in batch.specs:
        check_readable(path, "SPECS")
        if is_pipe(path):
            raise status.RefusedError(f"{path}: error: a batch's SPECS file cannot be a pipe")

    @cache
    def blocks(specs: str | None, varied: tuple[str, ...] = ()) -> list[Settings]:
        try:
            return read_given(specs, (*batch.option_lines, *varied))
        except (InputError, status.RefusedError):
            return []  # each of its jobs says why

    tasks = [
        Task(entry, blocks(entry.specs, entry.varied), batch.option_lines, batch.strict)
        for entry in plan_entries(batch.sources, batch.specs, batch.vary)
    ]
    shared = [w for specs in batch.specs or [""] for b in blocks(specs or None) for w in b.warnings]
    said = dict.fromkeys(str(warning) for warning in shared if not warning.harmless)
    for warning in said:
        audience.warn(warning)
    return tasks, set(said)


def _runner(batch: Batch, stopping: Callable[[], bool], audience: Audience) -> Runner:
    if batch.scheduler is None:
        return LocalRunner(batch.processes, stopping)
    require_extra("cluster", "distributed", "--scheduler")
    from pysnopt_cli.jobs.batch.cluster import ClusterRunner

    return ClusterRunner(batch.scheduler, batch.processes, stopping, audience.warn)


def _open_ledger(
    batch: Batch, entries: Sequence[Entry], audience: Audience, stack: ExitStack
) -> Ledger:
    try:
        os.makedirs(batch.out, exist_ok=True)
        stack.enter_context(locked(batch.out, audience.warn))
        return stack.enter_context(closing(Ledger(batch.out, entries, batch.resume, audience.warn)))
    except OSError as error:
        message = f"{batch.out}: error: cannot write in this folder: {status.reason(error)}"
        raise status.RefusedError(message) from None


def _work_through(
    tasks: list[Task],
    folder: str,
    runner: Runner,
    ledger: Ledger,
    job_ended: Callable[[Task, Report], None],
    stopping: Callable[[], bool],
) -> None:
    if runner.capacity() > 1:  # the largest first, so that no long job runs alone at the end
        tasks = sorted(tasks, key=lambda task: -task.size)
    waiting = deque(tasks)
    running: dict[Future[Report], Task] = {}
    threads = ThreadPoolExecutor(_MOST_THREADS)
    try:
        while running or waiting:
            capacity = runner.capacity()
            if stopping() or runner.refusal:
                waiting.clear()
            while waiting and len(running) < capacity:
                task = waiting.popleft()
                running[threads.submit(_run, task, folder, runner, ledger)] = task
            ledger.update_table()
            for future in wait(running, _TICK_SECONDS, FIRST_COMPLETED).done:
                job_ended(running.pop(future), future.result())
    finally:
        threads.shutdown(wait=False)


def _run(task: Task, folder: str, runner: Runner, ledger: Ledger) -> Report:
    """A job whose saved state is damaged, or another model's, starts afresh."""
    try:
        state = ledger.begin(task)
        report = runner.run(task, folder, state)
        names = [task.entry.name + suffix for suffix in sorted(state)]
        refused = report.inform == status.BAD_USAGE and any(n in report.message for n in names)
        if not (refused or (state and report.inform in _MISFITS)):
            return report
        for name in names:  # a checkpoint is read wherever it is found
            os.unlink(os.path.join(folder, name))
        again = runner.run(task, folder, ())
    except OSError as error:
        return Report(status.WRITE_FAILED, f"{error}", finished=False)
    warning = f"{', '.join(names)}: warning: not used, so the job began afresh: {report.message}"
    return again._replace(warnings=(warning, *again.warnings))
