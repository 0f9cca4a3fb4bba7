"""Running a batch: plan the jobs, keep a runner busy with them, and record each as it ends."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import cache
from typing import NamedTuple, Protocol

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.ledger import TABLE, Ledger
from pysnopt_cli.jobs.batch.local import LocalRunner
from pysnopt_cli.jobs.batch.plan import Entry, plan_entries
from pysnopt_cli.jobs.batch.task import Report, Task
from pysnopt_cli.jobs.disk import check_writable
from pysnopt_cli.jobs.extras import require_extra
from pysnopt_cli.jobs.paths import check_readable, is_pipe
from pysnopt_cli.jobs.settings import Settings, read_given
from pysnopt_cli.model.complaints import InputError

_MOST_THREADS = 4096  # each only waits for a job, and is started when one is
_TICK_SECONDS = 0.1


class Batch(NamedTuple):
    sources: Sequence[str]  # models and folders of them
    out: str
    specs: Sequence[str] = ()
    option_lines: Sequence[str] = ()
    processes: int | None = None
    scheduler: str | None = None
    resume: bool = False
    strict: bool = False


class Runner(Protocol):
    def capacity(self) -> int:
        """How many jobs it should have at once."""

    def run(self, task: Task, folder: str, continues: bool) -> Report:
        """Run one job to its end. Called from many threads."""

    def close(self) -> None: ...


class Audience(Protocol):
    """Whoever watches a batch."""

    def warn(self, text: str) -> None: ...
    def begin(self, total: int, already_done: int) -> None: ...
    def job_ended(self, entry: Entry, report: Report) -> None: ...
    def end(self, rows: Sequence[tuple[Entry, Report | None]], table: str) -> None: ...


def run_batch(batch: Batch, audience: Audience, stopping: Callable[[], bool]) -> int:
    """The exit status: the largest of the jobs'. Raises RefusedError."""
    tasks = _plan(batch, audience)
    entries = [task.entry for task in tasks]
    runner = _runner(batch, stopping)
    threads = ThreadPoolExecutor(_MOST_THREADS)
    try:
        with closing(runner), closing(_open_ledger(batch, entries)) as ledger:
            waiting = [task for task in tasks if not ledger.adopt(task)]
            audience.begin(len(tasks), len(tasks) - len(waiting))
            try:
                _work_through(waiting, batch.out, runner, threads, ledger, audience, stopping)
            finally:
                ledger.write_table()
    except OSError as error:
        message = f"{batch.out}: error: writing failed: {status.reason(error)}"
        raise status.RefusedError(message, status.WRITE_FAILED) from None
    finally:
        threads.shutdown(wait=False)
    rows = [(entry, ledger.reports.get(entry.name)) for entry in entries]
    audience.end(rows, os.path.join(batch.out, TABLE))
    return max(report.inform if report else status.INTERRUPTED for _, report in rows)


def _plan(batch: Batch, audience: Audience) -> list[Task]:
    """Warnings that hold for many jobs are said once, now. A job's own are in its files."""
    for path in batch.specs:
        check_readable(path, "SPECS")
        if is_pipe(path):
            raise status.RefusedError(f"{path}: error: a batch's SPECS file cannot be a pipe")

    @cache
    def blocks(specs: str | None) -> list[Settings]:
        try:
            return read_given(specs, batch.option_lines)
        except (InputError, status.RefusedError):
            return []  # each of its jobs says why

    shared = [w for specs in batch.specs or [""] for b in blocks(specs or None) for w in b.warnings]
    for warning in dict.fromkeys(warning for warning in shared if not warning.harmless):
        audience.warn(str(warning))
    return [
        Task(entry, [b.options for b in blocks(entry.specs)], batch.option_lines, batch.strict)
        for entry in plan_entries(batch.sources, batch.specs)
    ]


def _runner(batch: Batch, stopping: Callable[[], bool]) -> Runner:
    if batch.scheduler is None:
        return LocalRunner(batch.processes, stopping)
    require_extra("cluster", "distributed", "--scheduler")
    from pysnopt_cli.jobs.batch.cluster import ClusterRunner

    return ClusterRunner(batch.scheduler, batch.processes, stopping)


def _open_ledger(batch: Batch, entries: Sequence[Entry]) -> Ledger:
    try:
        os.makedirs(batch.out, exist_ok=True)
        check_writable(os.path.join(batch.out, TABLE))
        return Ledger(batch.out, entries, batch.resume)
    except OSError as error:
        message = f"{batch.out}: error: cannot write in this folder: {status.reason(error)}"
        raise status.RefusedError(message) from None


def _work_through(
    tasks: list[Task],
    folder: str,
    runner: Runner,
    threads: ThreadPoolExecutor,
    ledger: Ledger,
    audience: Audience,
    stopping: Callable[[], bool],
) -> None:
    def run(task: Task) -> Report:
        try:
            return runner.run(task, folder, ledger.begin(task))
        except OSError as error:
            return Report(status.WRITE_FAILED, f"{error}", finished=False)

    if runner.capacity() > 1:  # the largest first, so that no long job runs alone at the end
        tasks = sorted(tasks, key=lambda task: -task.size)
    waiting = deque(tasks)
    running: dict[Future[Report], Task] = {}
    while running or (waiting and not stopping()):
        while waiting and len(running) < runner.capacity() and not stopping():
            task = waiting.popleft()
            running[threads.submit(run, task)] = task
        ledger.write_table(at_leisure=True)
        for future in wait(running, _TICK_SECONDS, FIRST_COMPLETED).done:
            task = running.pop(future)
            ledger.end(task, future.result())
            audience.job_ended(task.entry, future.result())
