"""Where a job's output goes. A write that fails costs that output alone."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Self

from pysnopt_cli.jobs.disk import GrowingFile, is_stream, save_atomically
from pysnopt_cli.jobs.job import STANDARD_STREAM, Console
from pysnopt_cli.jobs.memory import recognising_shortage
from pysnopt_cli.jobs.status import reason
from pysnopt_cli.report.log import Sink, Tone

STANDARD_ERROR = "\0standard error"  # no path has a null
_SPOKEN = {STANDARD_STREAM: "standard output", STANDARD_ERROR: "standard error"}


class Outputs:
    """Logs stay open from block to block; other files are saved whole."""

    def __init__(self, console: Console) -> None:
        self._screens = {STANDARD_STREAM: console.out, STANDARD_ERROR: console.err}
        self._logs: set[str] = set()
        self._open: dict[str, GrowingFile] = {}
        self.failures: dict[str, str] = {}  # messages by path

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        for path, file in list(self._open.items()):
            if isinstance(error, MemoryError):  # the log breaks off with no EXIT
                file.abandon()
                continue
            try:
                file.close()
            except OSError as failure:
                self._fail(path, failure)

    def log(self, path: str) -> Sink:
        self._logs.add(path)
        return partial(self._append, path)

    def descriptor(self, path: str) -> int | None:
        """Of a log that has been written to. None if it is on the screen, or has failed."""
        return self._open[path].fileno() if path in self._open else None

    def save(self, path: str, pieces: Iterable[str | bytes]) -> bool:
        """Replace a file, or add to a stream or a log of that name. Tells whether all went well."""
        try:
            if path in self._screens or path in self._logs or is_stream(path):
                for piece in pieces:
                    self._append(path, piece, "plain")
                return path not in self.failures
            with recognising_shortage():
                save_atomically(path, pieces)
        except (OSError, MemoryError) as error:
            self._fail(path, error)
            return False
        return True

    def _append(self, path: str, text: str | bytes, tone: Tone) -> None:
        if path in self.failures:
            return
        try:
            if path in self._screens:
                self._screens[path](os.fsdecode(text), tone)
                return
            if path not in self._open:
                self._open[path] = GrowingFile(path)
            self._open[path].write(text)
        except OSError as error:
            self._fail(path, error)

    def _fail(self, path: str, error: OSError | MemoryError) -> None:
        message = f"{_SPOKEN.get(path, path)}: error: writing failed: {reason(error)}"
        self.failures.setdefault(path, message)
        if file := self._open.pop(path, None):
            file.abandon()


def made_by(make: Callable[[], str | bytes]) -> Iterator[str | bytes]:
    """Content that is made inside `save`, so that running out of memory is a failed write."""
    yield make()
