"""The signals that ask a run to stop, so that it can save its work first."""

import _thread
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Self

# Only these cut the saving short when they come again: the system repeats SIGXCPU every second,
# and a scheduler's SIGTERM may follow close upon its warning.
_ORDERS = (signal.SIGINT, signal.SIGTERM)
# A lost terminal, the soft limit on CPU time, and the usual warning from SLURM or Grid Engine.
_WARNINGS = [getattr(signal, s) for s in ("SIGHUP", "SIGXCPU", "SIGUSR1") if hasattr(signal, s)]
# `timeout` and process groups deliver one request twice. Only a later signal is a second one.
_SECONDS_TO_INSIST = 1.0
_LONGEST_ALARM = 1e8  # seconds; some systems refuse more


class OutOfTime(KeyboardInterrupt):
    """Raised by `alarm`. As with a signal, no `except Exception` in a user's file can catch it."""


class StopRequest:
    """Call it to learn whether a signal has come. A second order raises KeyboardInterrupt."""

    def __init__(self) -> None:
        self._requested = False
        self._first_order: float | None = None
        self._patient = True

    def __call__(self) -> bool:
        return self._requested

    def request(self) -> None:
        """Ask for a stop, as a signal would. Any thread may."""
        self._requested = True
        if not self._patient:
            _thread.interrupt_main()

    def __enter__(self) -> Self:
        # What is ignored on purpose, as by nohup, stays so.
        heeded = [number for number in _WARNINGS if signal.getsignal(number) != signal.SIG_IGN]
        self._previous = {n: signal.signal(n, self._receive) for n in (*_ORDERS, *heeded)}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """For waits that may never end, and work with nothing to save: one signal raises."""
        self._patient = False
        try:
            if self._requested:
                raise KeyboardInterrupt
            yield
        finally:
            self._patient = True

    def _receive(self, number: int, frame: FrameType | None) -> None:
        self._requested = True
        now, insists = time.monotonic(), False
        if number in _ORDERS:
            self._first_order = self._first_order or now
            insists = now > self._first_order + _SECONDS_TO_INSIST
        if insists or not self._patient:
            self._patient = True  # an echo must not break into the clean-up
            self._first_order = now
            raise KeyboardInterrupt


@contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """Raise OutOfTime inside the block after so long. Never for 0, nor on Windows."""
    if not 0 < seconds < _LONGEST_ALARM or not hasattr(signal, "setitimer"):
        yield
        return

    def ring(number: int, frame: FrameType | None) -> None:
        raise OutOfTime

    previous = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
