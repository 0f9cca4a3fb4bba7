"""Several workers side by side."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import TypeVar

from benchmarks.worker import Worker

Item = TypeVar("Item")
Done = TypeVar("Done")


def in_workers(
    count: int, function: Callable[[Worker, Item], Done], items: Iterable[Item]
) -> Generator[Done, None, None]:
    """function(a free worker, item) for each item, in the items' order."""
    workers = [Worker() for _ in range(count)]
    free: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        free.put(worker)

    def serve(item: Item) -> Done:
        worker = free.get()
        try:
            return function(worker, item)
        finally:
            free.put(worker)

    threads = ThreadPoolExecutor(count)
    try:
        yield from threads.map(serve, items)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.interrupt()
        threads.shutdown()
        for worker in workers:
            worker.close()
