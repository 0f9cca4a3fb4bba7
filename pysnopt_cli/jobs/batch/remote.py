"""What runs on a Dask worker.

The task only supervises: the solve is in a process of its own, as it is locally. So a crash or a
hang never takes a Dask worker, and the other jobs on it, with it. It returns nothing, because a
result would be lost with its worker: all that it has to say goes into the batch's queue.
"""

import pickle
import time
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from functools import cache
from typing import NamedTuple

import distributed

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.parcel import Delivery, Parcel, carry_out
from pysnopt_cli.jobs.batch.pool import Pool
from pysnopt_cli.model.version import __version__

# A job scheduler kills a worker's processes one by one. If the worker is still there after this
# long, a job whose process died is itself to blame.
_SECONDS_TO_SHARE_FATE = 1.0
_CUT_OFF = (OSError, RuntimeError, CancelledError)  # from a call to the scheduler while closing


class Names(NamedTuple):
    """What the scheduler knows one attempt at a job by."""

    task: str  # also an event, which is set when the task starts
    stop: str  # an event: the batch is stopping
    queue: str  # of pickled pairs: the task's name and a delivery


def supervise(parcel: Parcel, names: Names, version: str) -> None:
    if version != __version__:
        raise RuntimeError(f"a worker has pysnopt {__version__}, and the batch {version}")
    started = distributed.Event(names.task)
    if started.is_set():  # Dask is trying again, but the batch has a later state than the parcel
        return
    worker = distributed.get_worker()

    def stopping() -> bool:
        """Whether the batch was interrupted or has gone away, or this worker is ending."""
        state = worker.state.tasks.get(names.task)
        if state is None or state.state == "cancelled" or worker.status.name.startswith("clos"):
            return True
        with suppress(*_CUT_OFF):
            return bool(distributed.Event(names.stop).is_set())
        return True

    with suppress(*_CUT_OFF):
        started.set()
    if stopping():
        return
    with closing(distributed.Queue(names.queue)) as queue:

        def send(delivery: Delivery) -> None:
            with suppress(*_CUT_OFF):  # the batch then takes the attempt for lost
                queue.put(pickle.dumps((names.task, delivery)))

        delivery = carry_out(parcel, _pool(), stopping, send)
        if delivery.report and delivery.report.inform == status.INTERNAL_FAULT:
            time.sleep(_SECONDS_TO_SHARE_FATE)
            if stopping():
                delivery = delivery._replace(report=None)
        send(delivery)


@cache
def _pool() -> Pool:
    """One for each Dask worker. Its processes end when the worker does."""
    return Pool()
