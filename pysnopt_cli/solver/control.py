"""What all the methods of one solve share: its options, counts, limits and listener."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import TypeVar

from pysnopt_cli.model.events import Event, Listener, Note
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.result import Counts
from pysnopt_cli.model.snapshot import Memory

FACTORIZATION_PRINT_LEVEL = 10

T = TypeVar("T")


class Reason(Enum):
    """Why a method stopped, whatever its point may be."""

    CONCLUDED = auto()  # by its own tests
    STALLED = auto()
    OUT_OF_WORK = auto()  # the share of the budget that its plan allowed
    MISSCALED = auto()  # the scales that it was given have proved wrong
    ROW_CHECK_FAILED = auto()
    SINGULAR_BASIS = auto()
    UNDEFINED_FUNCTIONS = auto()
    BAD_OBJECTIVE_GRADIENT = auto()
    BAD_CONSTRAINT_GRADIENT = auto()
    VIOLATION_LIMIT = auto()
    SUPERBASICS_LIMIT = auto()
    MINOR_ITERATION_LIMIT = auto()
    MAJOR_ITERATION_LIMIT = auto()
    ITERATION_LIMIT = auto()
    TIME_LIMIT = auto()
    FACTOR_STORAGE = auto()
    USER_ABORT = auto()
    INTERRUPTED = auto()


class HaltError(Exception):
    """Stops a method from deep inside it. `cause` is for the log."""

    def __init__(self, reason: Reason, cause: str = "", count: int = 0) -> None:
        super().__init__(reason, cause, count)
        self.reason, self.cause, self.count = reason, cause, count


class MidwayError(HaltError):
    """The same from inside a factorization, which leaves no factors to work with."""


class RunControl:
    """The clock may end a run but never steers it, so runs repeat."""

    def __init__(
        self,
        options: Options,
        listener: Listener | None = None,
        interrupted: Callable[[], bool] | None = None,
    ) -> None:
        self.options = options
        self.counts = Counts()
        self.listener = listener
        self.factor_storage = sys.maxsize  # entries of L and U that the workspace caps allow
        self.save_spacing = 0.0  # the work between two saves, if no `Save frequency` is given
        self.threads = options.threads or 1  # that a factorization may use
        self.earlier_iterations = 0  # of the runs that this one goes on from
        self.keeps_memory = False  # for a checkpoint file
        self.remember: Callable[[], Memory] | None = None  # the running method's latest mark
        self.recalled: Memory | None = None  # what the next method is to go on from
        self._interrupted = interrupted
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def iterations_left(self) -> int:
        return self.options.iterations_limit - self.counts.iterations

    @property
    def wants_factorizations(self) -> bool:
        """Whether the print levels ask for the statistics of each factorization."""
        return (
            self.options.minor_print_level >= FACTORIZATION_PRINT_LEVEL
            or self.options.major_print_level // FACTORIZATION_PRINT_LEVEL % 10 > 0
        )

    @property
    def is_saving(self) -> bool:
        return bool(self.listener and (self.options.new_basis_file or self.keeps_memory))

    def mark(self, remember: Callable[[], Memory]) -> None:
        """Say how the method would go on after a stop. An empty memory means from its point."""
        if self.keeps_memory:
            self.remember = remember

    def take_recalled(self) -> Memory | None:
        memory, self.recalled = self.recalled, None
        return memory

    def notify(self, event: Event) -> None:
        if self.listener:
            self.listener(event)

    def note(self, text: str, *, detail: bool = False) -> None:
        """Log a line, headed by the iteration count."""
        self.notify(Note(text, self.counts.iterations, detail))

    @contextmanager
    def translating(self, translate: Callable[[Event], Event]) -> Iterator[None]:
        """While a stand-in for the model is solved, let the listener hear of the model itself."""
        listener = self.listener
        if listener:
            self.listener = lambda event: listener(translate(event))
        try:
            yield
        finally:
            self.listener = listener

    def translated(self, steps: Iterator[T], translate: Callable[[Event], Event]) -> Iterator[T]:
        """The same for a generator: only while it runs, and not while it waits."""
        while True:
            with self.translating(translate):
                step = next(steps, None)
            if step is None:
                return
            yield step

    def stop_requested(self) -> Reason | None:
        """Whether a signal or the clock calls for a stop. Ask several times a second."""
        if self._interrupted and self._interrupted():
            return Reason.INTERRUPTED
        if self.seconds > (self.options.time_limit or math.inf):
            return Reason.TIME_LIMIT
        return None

    def poll(self) -> None:
        """Raises `HaltError` if a signal or the clock calls for a stop."""
        if stop := self.stop_requested():
            raise HaltError(stop)

    def poll_midway(self) -> None:
        """The same for `hearing`."""
        if stop := self.stop_requested():
            raise MidwayError(stop)

    def count_major(self) -> None:
        """Raises `HaltError` if a limit or a signal forbids another major iteration."""
        self.poll()
        if self.counts.major_iterations >= self.options.major_iterations_limit:
            raise HaltError(Reason.MAJOR_ITERATION_LIMIT)
        self.counts.major_iterations += 1
