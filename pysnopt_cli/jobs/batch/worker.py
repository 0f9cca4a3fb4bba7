"""The process that runs a batch's jobs: pickled orders in, pickled reports out."""

import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Sequence
from typing import IO, NoReturn

from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.jobs.job import Console, Job, Outcome
from pysnopt_cli.jobs.run import run_job
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.events.linear import SimplexIteration
from pysnopt_cli.model.events.nonlinear import MajorIteration
from pysnopt_cli.model.events.presolve import Presolved
from pysnopt_cli.model.events.quadratic import QuadraticIteration
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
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
    return _report(outcome, round(time.perf_counter() - started, 6), stop())


def _report(outcome: Outcome, seconds: float, stopped: bool) -> Report:
    cause = " ".join(" ".join(outcome.errors).splitlines())
    problem, result = outcome.problem, outcome.result
    if result is None:
        return Report(outcome.status, cause, seconds=seconds)
    report = Report(
        outcome.status,
        cause or result.message,
        iterations=result.iterations,
        seconds=seconds,
        finished=result.exit is not Exit.INTERRUPTED and not outcome.errors and not stopped,
        major_iterations=result.counts.major_iterations,
        warnings=[str(warning) for warning in outcome.warnings if not warning.harmless],
    )
    if problem:
        report = report._replace(
            rows=problem.row_count,
            columns=problem.column_count,
            nonzeros=len(problem.matrix.value),
            method=_methods(problem, result, outcome.heard),
        )
    if solution := result.solution:
        violation = max(solution.primal_infeasibility.size, solution.nonlinear_violation)
        objective = None if result.exit is Exit.INFEASIBLE else number(solution.objective)
        report = report._replace(objective=objective, violation=number(violation))
    return report


def _methods(problem: Problem, result: Result, heard: Sequence[type]) -> str:
    """Those that took steps, in the order in which they began."""
    own = "SQP" if problem.functions else "active set" if problem.quadratic else "simplex"
    # Simplex and QP iterations on a nonlinear model are part of another method.
    steps = [MajorIteration] if problem.functions else [SimplexIteration, QuadraticIteration]
    names = {InteriorIteration: "interior"} | dict.fromkeys(steps, own)
    if methods := dict.fromkeys(names[kind] for kind in heard if kind in names):
        return "+".join(methods)
    if result.iterations:  # fewer than are logged
        return own
    return "presolve" if Presolved in heard and result.exit is Exit.OPTIMAL else ""


def _discard(text: str, tone: str) -> None:
    """A batch's job has no screen."""


if __name__ == "__main__":
    serve()
