"""Running a batch's jobs on a Dask cluster.

A Dask task only supervises: the solve is in a process of its own, as it is locally. So a crash or
a hang never takes a Dask worker, and the other jobs on it, with it.
"""

import math
import os
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import distributed

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.parcel import Delivery, Parcel, carry_out, pack, unpack
from pysnopt_cli.jobs.batch.pool import SECONDS_TO_SAVE, Pool
from pysnopt_cli.jobs.batch.task import Report, Task
from pysnopt_cli.model.exits import Exit

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_RECOUNT_SECONDS = 1.0
# Jobs in flight hold their files in memory. A few are queued even with no worker there, so that
# an adaptive cluster grows.
_JOBS_PER_THREAD = 2
_FEWEST_JOBS = 8


class ClusterRunner:
    def __init__(self, address: str, most_jobs: int | None, stopping: Callable[[], bool]) -> None:
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            message = f"{address}: error: cannot reach the Dask scheduler: {error}"
            raise status.RefusedError(message) from None
        warnings.filterwarnings(
            "ignore", "Sending large graph"
        )  # scattered data dies with a worker
        self._stop_name = f"pysnopt-stop-{uuid.uuid4().hex}"
        self._stopping = stopping
        self._most_jobs = most_jobs
        self._threads, self._counted = 0, -_RECOUNT_SECONDS

    def capacity(self) -> int:
        if time.monotonic() > self._counted + _RECOUNT_SECONDS and self._client.status == "running":
            with suppress(OSError):
                self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._most_jobs or max(_JOBS_PER_THREAD * self._threads, _FEWEST_JOBS)

    def run(self, task: Task, folder: str, continues: bool) -> Report:
        try:
            delivery = self._await(pack(task, folder, continues))
        except Exception as error:  # Dask passes on whatever went wrong there
            message = f"the cluster lost the job: {type(error).__name__}: {error}"
            return Report(status.INTERNAL_FAULT, message.splitlines()[0], finished=False)
        unpack(delivery, os.path.join(folder, task.entry.name))
        return delivery.report

    def close(self) -> None:
        self._client.close()

    def _await(self, parcel: Parcel) -> Delivery:
        """On a signal, the running jobs are asked for their bases, and given time to send them."""
        key = f"pysnopt-{uuid.uuid4().hex}"
        future = self._client.submit(partial(_supervise, parcel, self._stop_name, key), key=key)
        give_up_at = math.inf
        while time.monotonic() < give_up_at:
            with suppress(TimeoutError):
                delivery: Delivery = future.result(_POLL_SECONDS)
                return delivery
            if give_up_at == math.inf and self._stopping():
                distributed.Event(self._stop_name, self._client).set()
                give_up_at = time.monotonic() + SECONDS_TO_SAVE
        return _INTERRUPTED


_INTERRUPTED = Delivery(Report(status.INTERRUPTED, Exit.INTERRUPTED.message(), finished=False), {})


def _supervise(parcel: Parcel, stop_name: str, key: str) -> Delivery:
    """Runs on a Dask worker."""
    worker = distributed.get_worker()

    def stopping() -> bool:
        """Whether the batch was interrupted, or has gone away."""
        state = worker.state.tasks.get(key)
        if state is None or state.state == "cancelled":
            return True
        return bool(distributed.Event(stop_name).is_set())

    return _INTERRUPTED if stopping() else carry_out(parcel, _pool(), stopping)


@cache
def _pool() -> Pool:
    """One for each Dask worker. Its processes end when the worker does."""
    return Pool()
