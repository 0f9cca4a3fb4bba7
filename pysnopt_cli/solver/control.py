"""What all the methods of one solve share: its options, counts, limits and listener."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pysnopt_cli.model.events import Event, Listener, Note
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.result import Counts

FACTORIZATION_PRINT_LEVEL = 10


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

    def stop_requested(self) -> Exit | None:
        """The exit that a signal or the clock calls for. Ask several times a second."""
        if self._interrupted and self._interrupted():
            return Exit.INTERRUPTED
        if self.seconds > (self.options.time_limit or math.inf):
            return Exit.TIME_LIMIT
        return None

    def count_major(self) -> None:
        """Raises `ExitError` if a limit or a signal forbids another major iteration."""
        if stop := self.stop_requested():
            raise ExitError(stop)
        if self.counts.major_iterations >= self.options.major_iterations_limit:
            raise ExitError(Exit.MAJOR_ITERATION_LIMIT)
        self.counts.major_iterations += 1
