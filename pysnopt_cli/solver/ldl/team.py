"""The threads that share one factorization."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from threading import Lock

POLL_SECONDS = 0.05


class Team:
    """The caller is member 0, and the only one that polls. The others end with the team."""

    def __init__(self, size: int, poll: Callable[[], None]) -> None:
        self.size, self._poll = size, poll
        self._pool = ThreadPoolExecutor(size - 1, "pysnopt")
        self._is_sharing = False

    def check(self) -> None:
        """What the other members call in place of `poll`: it raises if the caller has left."""
        if not self._is_sharing:
            raise CancelledError

    def share(self, task: Callable[[int, int], None], count: int) -> None:
        """Call task(k, member) for each k below `count`. None is running when this ends."""
        waiting, lock = list(range(count - 1, -1, -1)), Lock()

        def take() -> int | None:
            with lock:
                return waiting.pop() if waiting and self._is_sharing else None

        def work(member: int) -> None:
            while (k := take()) is not None:
                task(k, member)

        others: list[Future[None]] = []
        self._is_sharing = True
        try:
            self._start(work, min(self.size, count), others)
            work(0)
            others = [other for other in others if not other.cancel()]
            while wait(others, POLL_SECONDS).not_done:
                self._poll()
        finally:
            self._is_sharing = False
            wait(others)
        for other in others:
            other.result()

    def _start(self, work: Callable[[int], None], members: int, others: list[Future[None]]) -> None:
        """Where the system refuses a thread, the team goes on as its caller alone."""
        with suppress(RuntimeError):
            for member in range(1, members):
                others.append(self._pool.submit(work, member))
            return
        self.size = 1
        self._pool.shutdown()
