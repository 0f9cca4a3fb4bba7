"""Worker processes that can be lost one at a time.

The standard pools will not do: one dead process breaks a whole ProcessPoolExecutor, a hung one
cannot be killed, and a Dask worker may not use multiprocessing at all.
"""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from pysnopt_cli.jobs import THREAD_COUNTS, status
from pysnopt_cli.jobs.batch.report import INTERRUPTED, Report
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.model.exits import Exit

_POLL_SECONDS = 0.2
SECONDS_TO_SAVE = 10.0  # that a job has after it is asked to stop


class Worker:
    """One process, which runs one job at a time."""

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "pysnopt_cli.jobs.batch.worker"]
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=dict.fromkeys(THREAD_COUNTS, "1") | os.environ,
        )
        self._reports: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
        self._ready = threading.Event()
        threading.Thread(target=self._collect, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(
        self, job: Job, folder: str, deadline: float | None, stopping: Callable[[], bool]
    ) -> Report:
        self._ready.wait()
        started = time.monotonic()
        kill_at, asked_to_stop = started + (deadline or math.inf), False
        self._send((job, folder))
        while time.monotonic() < kill_at:
            with suppress(queue.Empty):
                report = self._reports.get(timeout=_POLL_SECONDS)
                return report or self._obituary(stopping(), time.monotonic() - started)
            if not asked_to_stop and stopping():
                self._send(None)
                kill_at, asked_to_stop = min(kill_at, time.monotonic() + SECONDS_TO_SAVE), True
        self.kill()
        seconds = round(time.monotonic() - started, 6)
        if asked_to_stop:
            return self._obituary(True, seconds)
        message = f"{Exit.TIME_LIMIT.message()}: the job hung, and was killed"
        return Report(Exit.TIME_LIMIT.inform, message, seconds=seconds)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _send(self, order: object) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # it has died, which `_collect` reports
            pickle.dump(order, self._process.stdin)
            self._process.stdin.flush()

    def _collect(self) -> None:
        assert self._process.stdout
        with self._process.stdout as replies, suppress(EOFError, pickle.UnpicklingError):
            pickle.load(replies)
            self._ready.set()
            while True:
                self._reports.put(pickle.load(replies))
        self._ready.set()
        self._reports.put(None)

    def _obituary(self, stopping: bool, seconds: float) -> Report:
        """The process's own status is not the job's: 0 or 1 would pass for an EXIT."""
        self.kill()
        if stopping:
            return INTERRUPTED
        code = self._process.returncode
        how = f"signal {-code}" if code < 0 else f"status {code}"
        message = f"the job's process ended with {how}"
        return Report(status.INTERNAL_FAULT, message, seconds=round(seconds, 6), finished=False)


class Pool:
    """Lends an idle worker to each thread that asks, starting one if there is none."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()

    def run(
        self, job: Job, folder: str, deadline: float | None, stopping: Callable[[], bool]
    ) -> Report:
        worker = self._borrow()
        reusable = False
        try:
            report = worker.run(job, folder, deadline, stopping)
            # A user's code may leave anything behind, and so may a lack of memory.
            reusable = report.finished and not job.functions and not report.ran_out_of_storage
            return report
        finally:
            if reusable:
                self._idle.append(worker)
            else:
                worker.kill()
                self._all.discard(worker)

    def close(self) -> None:
        for worker in list(self._all):
            worker.kill()

    def _borrow(self) -> Worker:
        with suppress(IndexError):
            while not (worker := self._idle.pop()).alive:
                self._all.discard(worker)
            return worker
        worker = Worker()
        self._all.add(worker)
        return worker
