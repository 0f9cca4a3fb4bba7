"""Running a batch's jobs on a Dask cluster, whose workers may come and go.

A job's state comes back as it runs. When its worker is lost the job is sent out again with the
latest state, from here: Dask's own retry would start from the first, and gives up on tasks that
were only waiting on a lost worker.
"""

import math
import os
import pickle
import pkgutil
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import distributed

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.parcel import Delivery, Parcel, pack, unpack
from pysnopt_cli.jobs.batch.pool import SECONDS_TO_SAVE
from pysnopt_cli.jobs.batch.remote import Names, supervise
from pysnopt_cli.jobs.batch.report import INTERRUPTED, Report
from pysnopt_cli.jobs.batch.task import STATE_SUFFIXES, Task
from pysnopt_cli.model.version import __version__

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_SURVEY_SECONDS = 1.0
# Jobs in flight hold their files in memory. A few are queued even with no worker there, so that
# an adaptive cluster grows.
_JOBS_PER_THREAD = 2
_FEWEST_JOBS = 8
# A job that loses workers in a row without saving anything new may be what kills them. Suspects run
# one at a time, so that a job which only shared a worker with the culprit is cleared.
_LOSSES_TO_SUSPECT = 3
_LOSSES_TO_GIVE_UP = 8


class ClusterRunner:
    def __init__(
        self,
        address: str,
        most_jobs: int | None,
        stopping: Callable[[], bool],
        warn: Callable[[str], None],
    ) -> None:
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            message = f"{address}: error: cannot reach the Dask scheduler: {error}"
            raise status.RefusedError(message) from None
        # A parcel travels in its task's graph, since scattered data dies with a worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        self._address, self._most_jobs, self._warn = address, most_jobs, warn
        self._interrupted = stopping
        self._stop_name = _new_name()
        self._mail = _Mail(self._client)
        self._suspects = threading.Lock()
        self._threads: int | None = None
        self._checked: set[str] = set()  # the workers whose version is known
        self._next_survey = 0.0
        self.refusal: str | None = None
        self._survey()
        if self.refusal:
            self.close()
            raise status.RefusedError(self.refusal)

    def capacity(self) -> int:
        if time.monotonic() > self._next_survey:
            self._survey()
        return self._most_jobs or max(_JOBS_PER_THREAD * (self._threads or 0), _FEWEST_JOBS)

    def run(self, task: Task, folder: str, state: Collection[str]) -> Report:
        progress = _Progress(task, folder, state)
        try:
            while not (report := self._attempt(progress)):
                if self._stopping():
                    return INTERRUPTED
                if progress.losses >= _LOSSES_TO_GIVE_UP:
                    cause = f"{progress.losses} workers in a row were lost before it saved any work"
                    return _lost(f"{cause}: it may need more memory or more wall time")
        except _ClusterError as error:
            self._survey()
            return INTERRUPTED if self.refusal else _lost(str(error))
        return report

    def close(self) -> None:
        self._mail.close()
        self._client.close()

    def _stopping(self) -> bool:
        return self._interrupted() or self.refusal is not None

    def _survey(self) -> None:
        """Count the workers' threads, and ask each new worker for its version."""
        with suppress(OSError):
            if self._client.status == "running":
                workers = self._client.nthreads()
                if not workers and self._threads != 0:
                    self._warn(f"{self._address}: warning: there are no workers: waiting for one")
                self._threads = sum(workers.values())
                self._check_versions([name for name in workers if name not in self._checked])
        self._next_survey = time.monotonic() + _SURVEY_SECONDS

    def _check_versions(self, workers: list[str]) -> None:
        if not workers:
            return
        question = pkgutil.resolve_name, "pysnopt_cli.model.version:__version__"
        answers = self._client.run(*question, workers=workers, on_error="return")
        for worker, answer in answers.items():
            if answer == __version__:
                self._checked.add(worker)
            elif isinstance(answer, str | ImportError):  # else it has just been lost
                has = f"pysnopt {answer}" if isinstance(answer, str) else "no pysnopt"
                self.refusal = (
                    f"{self._address}: error: the worker at {worker} has {has}:"
                    f" install pysnopt-cli {__version__} on every machine"
                )

    def _attempt(self, progress: "_Progress") -> Report | None:
        """None if the job's worker was lost, or stopped it."""
        with ExitStack() as alone:
            if progress.losses >= _LOSSES_TO_SUSPECT:
                alone.enter_context(self._suspects)
            if self._stopping():
                return None
            names = Names(_new_name(), self._stop_name, self._mail.name)
            spent, report = progress.seconds, None
            for delivery in self._deliveries(progress.parcel(), names, progress):
                if progress.take(delivery, spent):
                    alone.close()
                report = delivery.report
        if report is None or (report.was_interrupted and not self._stopping()):
            return None
        return report._replace(seconds=report.seconds and round(spent + report.seconds, 6))

    def _deliveries(
        self, parcel: Parcel, names: Names, progress: "_Progress"
    ) -> Iterator[Delivery]:
        """On a signal, a running job is asked for its state, and given time to send it."""
        try:
            with self._mail.box(names.task):
                task = partial(supervise, parcel, names, __version__)
                # A job that has begun goes before those that have not.
                future = self._client.submit(task, key=names.task, priority=bool(progress.seconds))
                started = distributed.Event(names.task, self._client)
                ended = threading.Event()
                future.add_done_callback(lambda _: ended.set())
                give_up_at, done = math.inf, False
                while not done and time.monotonic() < give_up_at:
                    ended.wait(_POLL_SECONDS)
                    done = ended.is_set() or future.done()
                    for delivery in self._mail.collect(names.task, at_once=done):
                        yield delivery
                        done = done or delivery.report is not None
                    if give_up_at == math.inf and self._stopping():
                        distributed.Event(names.stop, self._client).set()
                        give_up_at = time.monotonic() + SECONDS_TO_SAVE * started.is_set()
                if future.status in ("error", "cancelled"):
                    with suppress(distributed.KilledWorker):
                        future.result()
                future.release()
                progress.losses += started.is_set() and not progress.advanced
                started.clear()
        except Exception as error:  # Dask passes on whatever went wrong there
            raise _ClusterError(f"{type(error).__name__}: {error}") from error


class _ClusterError(Exception):
    """A failure that another attempt would not mend."""


class _Progress:
    """A job's way through its attempts."""

    def __init__(self, task: Task, folder: str, state: Collection[str]) -> None:
        self._task, self._folder, self._state = task, folder, set(state)
        self._content = 0  # a hash of the latest state
        self.seconds = 0.0  # of the work in that state
        self.losses = 0  # of workers, since the state last changed
        self.advanced = False  # in this attempt

    def parcel(self) -> Parcel:
        self.advanced = False
        return pack(self._task, self._folder, self._state, self.seconds)

    def take(self, delivery: Delivery, spent: float) -> bool:
        """Save what has come back. Tells whether the job could go on from a new state."""
        unpack(delivery, os.path.join(self._folder, self._task.entry.name))
        state = {s: delivery.files[s] for s in STATE_SUFFIXES if s in delivery.files}
        content = hash(tuple(state.values()))
        if not state or content == self._content or not self._task.can_continue:
            return False
        self._state |= state.keys()
        self._content, self.seconds = content, spent + delivery.seconds
        self.losses, self.advanced = 0, True
        return True


class _Mail:
    """The one queue through which all deliveries come, sorted into a box for each attempt."""

    def __init__(self, client: distributed.Client) -> None:
        self.name = _new_name()
        self._queue = distributed.Queue(self.name, client)
        self._boxes: dict[str, deque[Delivery]] = {}
        self._lock = threading.Lock()
        self._next_round = 0.0

    @contextmanager
    def box(self, name: str) -> Iterator[None]:
        self._boxes[name] = deque()
        try:
            yield
        finally:
            del self._boxes[name]

    def collect(self, name: str, at_once: bool) -> Iterator[Delivery]:
        with self._lock:
            if at_once or time.monotonic() > self._next_round:
                for addressee, delivery in map(pickle.loads, self._queue.get(batch=True)):
                    self._boxes.get(addressee, deque()).append(delivery)
                self._next_round = time.monotonic() + _POLL_SECONDS
        while self._boxes[name]:
            yield self._boxes[name].popleft()

    def close(self) -> None:
        self._queue.close()


def _new_name() -> str:
    return f"pysnopt-{uuid.uuid4().hex}"


def _lost(cause: str) -> Report:
    message = f"the cluster lost the job: {cause}".splitlines()[0]
    return Report(status.INTERNAL_FAULT, message, finished=False)
