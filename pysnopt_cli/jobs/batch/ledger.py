"""What a batch has done: a journal for --resume, and results.csv for people."""

import csv
import io
import json
import os
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from pysnopt_cli.jobs.batch.plan import Entry
from pysnopt_cli.jobs.batch.task import SUFFIXES, Report, Task
from pysnopt_cli.jobs.disk import save_atomically

TABLE = "results.csv"
JOURNAL = ".journal"
COLUMNS = ("job", "model", "specs", "inform", "message", "objective", "iterations", "seconds")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_REST_PER_WRITE = 20  # so the table takes a twentieth of the time, however long it is


class Ledger:
    """The journal has a line when a job starts and one when it ends; a job's last line counts."""

    def __init__(self, folder: str, entries: Sequence[Entry], resume: bool) -> None:
        self._folder = folder
        self._entries = entries
        self.reports: dict[str, Report] = {}
        journal = os.path.join(folder, JOURNAL)
        self._earlier = _read_journal(journal) if resume else {}
        self._journal = open(journal, "ab" if resume else "wb", buffering=0)  # noqa: SIM115
        self._journal.write(b"\n")  # a kill may have cut the last line short
        self._lock = threading.Lock()
        self._tabled = -1  # how many reports the table has
        self._next_table = 0.0

    def adopt(self, task: Task) -> bool:
        """Take over the job's earlier result, if it finished on the same inputs."""
        fingerprint, report = self._earlier.get(task.entry.name, ("", None))
        if not (report and report.finished and fingerprint == task.fingerprint):
            return False
        if report.iterations is not None and not os.path.exists(self._path(task, ".json")):
            return False
        self.reports[task.entry.name] = report
        return True

    def begin(self, task: Task) -> bool:
        """Note that a job starts. Tells whether it continues from its basis; if not, none stays."""
        fingerprint, _ = self._earlier.get(task.entry.name, ("", None))
        unchanged = fingerprint == task.fingerprint and task.can_continue
        continues = unchanged and os.path.isfile(self._path(task, ".basis"))
        inputs = {os.path.realpath(path) for path in task.inputs}
        for suffix in SUFFIXES:
            path = self._path(task, suffix)
            stale = os.path.lexists(path) and not (continues and suffix == ".basis")
            if stale and os.path.realpath(path) not in inputs:
                os.unlink(path)
        self._note(task, None)
        return continues

    def end(self, task: Task, report: Report) -> None:
        self.reports[task.entry.name] = report
        self._note(task, report)

    def write_table(self, at_leisure: bool = False) -> None:
        """A row for each job that has ended, in the order given."""
        started = time.monotonic()
        if self._tabled == len(self.reports) or (at_leisure and started < self._next_table):
            return
        self._tabled = len(self.reports)
        text = io.StringIO()
        table = csv.writer(text)
        table.writerow(COLUMNS)
        for entry in self._entries:
            if report := self.reports.get(entry.name):
                table.writerow(map(_cell, (*entry, *report[:-1])))
        save_atomically(os.path.join(self._folder, TABLE), [text.getvalue()])
        self._next_table = time.monotonic() + _REST_PER_WRITE * (time.monotonic() - started)

    def close(self) -> None:
        self._journal.close()

    def _path(self, task: Task, suffix: str) -> str:
        return os.path.join(self._folder, task.entry.name + suffix)

    def _note(self, task: Task, report: Report | None) -> None:
        line = json.dumps([task.entry.name, task.fingerprint, report]) + "\n"
        with self._lock:
            self._journal.write(line.encode())


def _read_journal(path: str) -> dict[str, tuple[str, Report | None]]:
    last = {}
    with suppress(FileNotFoundError), open(path, "rb") as lines:
        for line in lines:
            with suppress(ValueError, TypeError):
                name, fingerprint, report = json.loads(line)
                last[name] = fingerprint, report and Report(*report)
    return last


def _cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return "'" + value if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
