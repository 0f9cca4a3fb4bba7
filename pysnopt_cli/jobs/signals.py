"""SIGINT and SIGTERM ask a run to stop, so that it can save its work first."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Self

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# `timeout` and process groups deliver one request twice. Only a later signal is a second one.
_SECONDS_TO_INSIST = 1.0


class StopRequest:
    """Call it to learn whether a signal has come. A second signal raises KeyboardInterrupt."""

    def __init__(self) -> None:
        self._first: float | None = None
        self._patient = True

    def __call__(self) -> bool:
        return self._first is not None

    def request(self) -> None:
        """Ask for a stop, as a signal would."""
        self._first = self._first or time.monotonic()

    def __enter__(self) -> Self:
        self._previous = [signal.signal(number, self._receive) for number in _SIGNALS]
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in zip(_SIGNALS, self._previous, strict=True):
            signal.signal(number, handler)

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """For waits that may never end, and work with nothing to save: one signal raises."""
        self._patient = False
        try:
            if self():
                raise KeyboardInterrupt
            yield
        finally:
            self._patient = True

    def _receive(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        if self._first is None:
            self._first = now
        if not self._patient or now > self._first + _SECONDS_TO_INSIST:
            self._patient, self._first = True, now  # an echo must not break into the clean-up
            raise KeyboardInterrupt
