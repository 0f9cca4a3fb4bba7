"""The process that runs a batch's jobs: pickled orders in, pickled reports out."""

import os
import pickle
import queue
import sys
import threading
import time
from typing import IO, NoReturn

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.task import Report
from pysnopt_cli.jobs.job import Console, Job
from pysnopt_cli.jobs.run import run_job
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.report.record import number

Order = tuple[Job, str]  # a job and the folder to run it in; None in its place means "stop"


def serve() -> NoReturn:
    # The pipes move aside, so that a user's function can neither read nor write them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
    with StopRequest() as stop:
        threading.Thread(target=_listen, args=(incoming, orders, stop), daemon=True).start()
        reply: Report | None = None  # the first says "ready"
        while True:
            try:
                pickle.dump(reply, outgoing)
                outgoing.flush()
                reply = _run(*orders.get(), stop)
                sys.stdout.flush()
            except (OSError, KeyboardInterrupt):
                os._exit(status.INTERRUPTED)


def _listen(incoming: IO[bytes], orders: "queue.SimpleQueue[Order]", stop: StopRequest) -> None:
    """If the batch is killed, end at once: a resumed batch must be alone with the files."""
    try:
        while True:
            if order := pickle.load(incoming):
                orders.put(order)
            else:
                stop.request()
    finally:
        os._exit(0)


def _run(job: Job, folder: str, stop: StopRequest) -> Report:
    started = time.perf_counter()
    try:
        os.chdir(folder)
        outcome = run_job(job, Console(_discard, _discard), stop)
    except Exception as error:
        print(status.fault_report(), file=sys.stderr)
        return Report(status.INTERNAL_FAULT, f"internal fault: {error!r}", finished=False)
    seconds = round(time.perf_counter() - started, 6)
    cause = " ".join(" ".join(outcome.errors).splitlines())
    if (result := outcome.result) is None:
        return Report(outcome.status, cause, seconds=seconds)
    finished = result.exit is not Exit.INTERRUPTED and not outcome.errors and not stop()
    objective = None if result.objective is None else number(result.objective)
    message = cause or result.message
    return Report(outcome.status, message, objective, result.iterations, seconds, finished)


def _discard(text: str, tone: str) -> None:
    """A batch's job has no screen."""


if __name__ == "__main__":
    serve()
