"""What a batch has done: a journal for --resume, and the table for people."""

import json
import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from pysnopt_cli.jobs.batch.plan import Entry
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.jobs.batch.table import SPARE_TABLE, TABLE, save_table, table_text
from pysnopt_cli.jobs.batch.task import STATE_SUFFIXES, SUFFIXES, Task
from pysnopt_cli.jobs.status import reason

JOURNAL = ".journal"
_REST_PER_WRITE = 20  # so the table takes a twentieth of the time, however long it is


class _Record(NamedTuple):
    """A line of the journal, after the job's name."""

    fingerprint: str
    report: Report | None  # None when the job starts
    fingerprint_but_limits: str | None = None  # which version 0.1.0 did not write


class Ledger:
    """The journal has a line when a job starts and one when it ends; a job's last line counts."""

    def __init__(
        self, folder: str, entries: Sequence[Entry], resume: bool, warn: Callable[[str], None]
    ) -> None:
        self._folder, self._entries, self._warn = folder, entries, warn
        self.reports: dict[str, Report] = {}
        self.table = os.path.join(folder, TABLE)  # or the spare one, while that has the results
        journal = os.path.join(folder, JOURNAL)
        self._earlier = _read_journal(journal) if resume else {}
        self._journal = open(journal, "ab" if resume else "wb", buffering=0)  # noqa: SIM115
        self._journal.write(b"\n")  # a kill may have cut the last line short
        self._lock = threading.Lock()
        self._tabled = -1  # how many reports the table has
        self._next_table = 0.0

    def adopt(self, task: Task) -> bool:
        """Take over the job's earlier result, if running it again could not improve on that."""
        earlier = self._earlier.get(task.entry.name)
        if not (earlier and (report := earlier.report) and report.finished):
            return False
        has_exit = report.iterations is not None
        if report.ran_out_of_storage or (report.met_a_limit and task.can_continue):
            return False
        if has_exit and not os.path.exists(self._path(task, ".json")):
            return False
        unchanged = earlier.fingerprint == task.fingerprint
        if not (unchanged or (has_exit and self._is_the_same_solve(task, earlier))):
            return False
        self.reports[task.entry.name] = report
        if earlier.fingerprint_but_limits is None:
            self._note(task, report)
        return True

    def begin(self, task: Task) -> set[str]:
        """Note that a job starts. Gives the suffixes of the state that it continues from.

        None of its other files stays.
        """
        earlier = self._earlier.get(task.entry.name)
        state = set()
        if earlier and self._is_the_same_solve(task, earlier):
            state = {s for s in STATE_SUFFIXES if os.path.isfile(self._path(task, s))}
        inputs = {os.path.realpath(path) for path in task.inputs}
        for path in (self._path(task, suffix) for suffix in SUFFIXES if suffix not in state):
            if os.path.lexists(path) and os.path.realpath(path) not in inputs:
                os.unlink(path)
        self._note(task, None)
        return state

    def end(self, task: Task, report: Report) -> None:
        self.reports[task.entry.name] = report
        self._note(task, report)

    def update_table(self) -> None:
        """During the run, if it is due. A failure is left for the last writing to report."""
        started = time.monotonic()
        if self._tabled != len(self.reports) and started >= self._next_table:
            with suppress(OSError):
                self.write_table()
            self._next_table = time.monotonic() + _REST_PER_WRITE * (time.monotonic() - started)

    def write_table(self) -> None:
        """A row for each job that has ended, in the order given."""
        self._tabled = len(self.reports)
        rows = ((e, self.reports[e.name]) for e in self._entries if e.name in self.reports)
        error = save_table(self._folder, table_text(rows))
        table = os.path.join(self._folder, SPARE_TABLE if error else TABLE)
        if error and table != self.table:
            cause = f"cannot be replaced ({reason(error)})"
            self._warn(f"{self.table}: warning: {cause}: meanwhile the results are in {table}")
        self.table = table

    def close(self) -> None:
        self._journal.close()

    def _is_the_same_solve(self, task: Task, earlier: _Record) -> bool:
        """Whether at most the limits have changed, in a job that can go on from its state."""
        if not task.can_continue:
            return False
        if earlier.fingerprint == task.fingerprint:
            return True
        if earlier.fingerprint_but_limits is None:  # there is no telling, and a basis may be tried
            return earlier.report is not None and earlier.report.met_a_limit
        return earlier.fingerprint_but_limits == task.fingerprint_but_limits

    def _path(self, task: Task, suffix: str) -> str:
        return os.path.join(self._folder, task.entry.name + suffix)

    def _note(self, task: Task, report: Report | None) -> None:
        record = _Record(task.fingerprint, report, task.fingerprint_but_limits)
        line = json.dumps([task.entry.name, *record]) + "\n"
        with self._lock:
            self._journal.write(line.encode())


def _read_journal(path: str) -> dict[str, _Record]:
    last = {}
    with suppress(FileNotFoundError), open(path, "rb") as lines:
        for line in lines:
            with suppress(ValueError, TypeError):
                name, fingerprint, report, *more = json.loads(line)
                last[name] = _Record(fingerprint, Report(*report) if report else None, *more)
    return last
