"""A process that does the runs, so that a crash or a hang costs only one of them."""

import multiprocessing
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from benchmarks.run import Run, run
from benchmarks.solvers import Task
from benchmarks.variants import EDITS

GRACE_SECONDS = 15.0  # for starting, reading and judging
SOLVES = {"highs_faster": 2}  # of a peer that tries several methods


class Worker:
    """Serves run after run. If `fresh`, each has a new process and pays for its own imports."""

    def __init__(self, fresh: bool = False) -> None:
        self._fresh = fresh
        self._process: BaseProcess | None = None
        self._warm: set[str] = set()

    def run(self, solver: str, task: Task, reference: dict[str, str]) -> Run:
        solves = (2 if task.variant in EDITS else 1) * SOLVES.get(solver, 1)
        warm_up = not (self._fresh or solver in self._warm)
        try:
            seconds = solves * task.time_limit + GRACE_SECONDS
            done = self.call(run, (solver, task, reference, warm_up), seconds)
        except TimeoutError:
            return Run.failed("hung", task)
        except ChildProcessError as error:
            return Run.failed("crashed", task, str(error))
        self._warm.add(solver)
        return done

    def call(self, function: Callable[..., Run], arguments: tuple[Any, ...], seconds: float) -> Run:
        """function(*arguments) in the process. Raises `TimeoutError` or `ChildProcessError`."""
        if self._process is None:
            self._start()
        try:
            self._pipe.send((function, arguments))
            if not self._pipe.poll(seconds):
                self.close()
                raise TimeoutError
            done: Run = self._pipe.recv()
        except (EOFError, ConnectionError):
            raise ChildProcessError(f"exit status {self.close()}") from None
        if self._fresh:
            self.close()
        return done

    def interrupt(self) -> None:
        """From another thread: make a call that is under way fail at once."""
        if process := self._process:
            process.kill()

    def close(self) -> int | None:
        """End the process, and return its exit status."""
        process, self._process = self._process, None
        self._warm.clear()
        if process is None:
            return None
        process.kill()
        process.join()
        self._pipe.close()
        return process.exitcode

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()


def _serve(pipe: Connection) -> None:
    try:
        while True:
            function, arguments = pipe.recv()
            pipe.send(function(*arguments))
    except (EOFError, ConnectionError, KeyboardInterrupt):
        return
