"""Jobs side by side in forked processes, since most of a small solve holds the interpreter."""

import os
import pickle
import select
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, NoReturn, Self, TypeVar

T = TypeVar("T")

CAN_FORK = sys.platform == "linux"  # macOS's system libraries do not survive it
POLL_MILLISECONDS = 50


class Workers(Generic[T]):
    """With one, or where the system refuses a process, a job runs here, inside `finished`.

    A job whose process is killed, as for want of memory, gives None. None outlives the block.
    """

    def __init__(self, count: int) -> None:
        self._count = count if CAN_FORK else 1
        self._owner = os.getpid()
        self._forked: dict[int, tuple[int, int]] = {}  # the job's number and process, by its pipe
        self._here: tuple[int, Callable[[], T]] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for pipe in list(self._forked):
            with suppress(ProcessLookupError):
                os.kill(self._forked[pipe][1], signal.SIGKILL)
            self._release(pipe)

    @property
    def has_room(self) -> bool:
        return not self._here and len(self._forked) < self._count

    def is_orphaned(self) -> bool:
        """For a job to ask: whether the process that waits for it has gone."""
        return self._owner not in (os.getpid(), os.getppid())

    def begin(self, number: int, job: Callable[[], T]) -> None:
        if self._count > 1:
            with suppress(OSError):
                self._fork(number, job)
                return
        self._here = number, job

    def finished(self) -> dict[int, T | None]:
        """By their numbers. It waits only briefly, so there may be none."""
        if self._here:
            (number, job), self._here = self._here, None
            return {number: job()}
        pipes = select.poll()
        for pipe in self._forked:
            pipes.register(pipe, select.POLLIN)
        return dict(self._receive(pipe) for pipe, _ in pipes.poll(POLL_MILLISECONDS))

    def _fork(self, number: int, job: Callable[[], T]) -> None:
        near, far = os.pipe()
        try:
            with warnings.catch_warnings():  # of other threads' locks, none of which a job takes
                warnings.simplefilter("ignore", DeprecationWarning)
                process = os.fork()
            if not process:
                _serve(job, far, [near, *self._forked])
            self._forked[near] = number, process
        except OSError:
            os.close(near)
            raise
        finally:
            os.close(far)

    def _receive(self, pipe: int) -> tuple[int, T | None]:
        number = self._forked[pipe][0]
        try:
            with open(pipe, "rb", closefd=False) as stream:
                outcome, fault = pickle.load(stream)
        except (EOFError, pickle.UnpicklingError):
            outcome = fault = None
        self._release(pipe)
        if fault:
            raise RuntimeError(f"start {number} has failed in its own process:\n{fault}")
        return number, outcome

    def _release(self, pipe: int) -> None:
        _, process = self._forked.pop(pipe)
        os.close(pipe)
        with suppress(ChildProcessError):  # a host that ignores SIGCHLD has none to wait for
            os.waitpid(process, 0)


def _serve(job: Callable[[], object], pipe: int, others: list[int]) -> NoReturn:
    """Leaves without a clean-up, since the buffers and files that it has are the parent's."""
    try:
        for other in others:
            os.close(other)
        try:
            message = pickle.dumps((job(), None))
        except MemoryError:
            message = b""
        except Exception:
            message = pickle.dumps((None, traceback.format_exc()))
        with open(pipe, "wb") as stream:
            stream.write(message)
    finally:
        os._exit(0)
