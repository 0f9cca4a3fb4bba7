"""A job with its files inside, for a machine that shares no file system with this one."""

import os
import tempfile
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pysnopt_cli.jobs.batch.pool import Pool
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.jobs.batch.task import STATE_SUFFIXES, SUFFIXES, Task
from pysnopt_cli.jobs.disk import save_atomically
from pysnopt_cli.jobs.job import Job

_RESULTS = "results"
_SECONDS_BETWEEN_STATES = 0.5
_REST_PER_STATE = 20  # so sending takes a twentieth of the time, however large the state is


class Parcel(NamedTuple):
    name: str
    job: Job  # its paths are relative to the folder in which the parcel is opened
    files: dict[str, bytes]
    deadline: float | None


class Delivery(NamedTuple):
    """The state of a running job, or the report and all the files of one that has ended."""

    report: Report | None
    files: dict[str, bytes]  # by suffix
    seconds: float  # since the parcel was opened


def pack(task: Task, folder: str, state: Collection[str], spent: float) -> Parcel:
    """A file that cannot be read is left out, and the job then says so as it would here."""
    files: dict[str, bytes] = {}

    def include(path: str, place: str) -> str:
        inside = f"{place}/{os.path.basename(path)}"
        with suppress(OSError):
            files[inside] = Path(path).read_bytes()
        return inside

    entry = task.entry
    for companion in task.companions:
        include(companion, "model")
    for suffix in state:
        include(os.path.join(folder, entry.name + suffix), _RESULTS)
    job = task.job(_RESULTS, state, spent)._replace(
        model=include(entry.model, "model"),
        specs=entry.specs and include(entry.specs, "specs"),
        functions=task.functions and include(task.functions, "model"),
        units={
            unit: include(path, f"basis{k}") for k, (unit, path) in enumerate(task.bases.items())
        },
    )
    return Parcel(entry.name, job, files, task.deadline)


def carry_out(
    parcel: Parcel, pool: Pool, stopping: Callable[[], bool], send: Callable[[Delivery], None]
) -> Delivery:
    """Run the job, and `send` its state whenever it has saved a new one."""
    with tempfile.TemporaryDirectory(prefix="pysnopt-", ignore_cleanup_errors=True) as folder:
        Path(folder, _RESULTS).mkdir()
        for inside, content in parcel.files.items():
            Path(folder, inside).parent.mkdir(exist_ok=True)
            Path(folder, inside).write_bytes(content)
        outbox = _Outbox(os.path.join(folder, _RESULTS, parcel.name), send)

        def attend() -> bool:
            outbox.send_new_state()
            return stopping()

        return outbox.delivery(pool.run(parcel.job, folder, parcel.deadline, attend), SUFFIXES)


def unpack(delivery: Delivery, stem: str) -> None:
    """The names are made here, so that nothing that comes back can choose a path."""
    for suffix in SUFFIXES:
        if suffix in delivery.files:
            save_atomically(stem + suffix, [delivery.files[suffix]])


class _Outbox:
    """A job's files on a worker. Its state is saved by renaming, so it can be read at any time."""

    def __init__(self, stem: str, send: Callable[[Delivery], None]) -> None:
        self._stem, self._send = stem, send
        self._sent = self._stamps()
        self._opened = self._next_state = time.monotonic()

    def send_new_state(self) -> None:
        started = time.monotonic()
        if started < self._next_state or (stamps := self._stamps()) == self._sent:
            return
        self._send(self.delivery(None, stamps))
        self._sent, now = stamps, time.monotonic()
        self._next_state = now + max(_SECONDS_BETWEEN_STATES, _REST_PER_STATE * (now - started))

    def delivery(self, report: Report | None, suffixes: Iterable[str]) -> Delivery:
        paths = {suffix: Path(self._stem + suffix) for suffix in suffixes}
        files = {suffix: path.read_bytes() for suffix, path in paths.items() if path.exists()}
        return Delivery(report, files, time.monotonic() - self._opened)

    def _stamps(self) -> dict[str, tuple[int, int]]:
        stamps = {}
        for suffix in STATE_SUFFIXES:
            with suppress(FileNotFoundError):
                facts = os.stat(self._stem + suffix)
                stamps[suffix] = facts.st_ino, facts.st_mtime_ns
        return stamps
