"""How a kernel deep inside one long factorization or ordering hears signals and the clock."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_POLL: ContextVar[Callable[[], None] | None] = ContextVar("poll", default=None)


@contextmanager
def hearing(poll: Callable[[], None]) -> Iterator[None]:
    token = _POLL.set(poll)
    try:
        yield
    finally:
        _POLL.reset(token)


def poll() -> None:
    """Raises `HaltError` if this thread's solve is to stop. The kernel's work is then void.

    A kernel calls it after each tenth of a second's work or so, and thus a short one always ends.
    """
    if ask := _POLL.get():
        ask()
