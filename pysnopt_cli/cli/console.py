"""A job on the standard streams."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial

from pysnopt_cli.cli.screen import complain, is_terminal, write_plainly
from pysnopt_cli.jobs.cores import default_threads
from pysnopt_cli.jobs.job import STANDARD_STREAM, Console, Job
from pysnopt_cli.jobs.paths import screen_or
from pysnopt_cli.jobs.run import run_job
from pysnopt_cli.jobs.signals import StopRequest


def carry_out(job: Job, stop: StopRequest) -> int:
    with open_console(job) as console:
        outcome = run_job(job, console, stop)
    for message in outcome.errors:
        complain(message)
    return outcome.status


@contextmanager
def open_console(job: Job) -> Iterator[Console]:
    """The standard streams. The summary's has colour and a status line if it is a terminal."""
    plain = partial(write_plainly, sys.stdout), partial(write_plainly, sys.stderr)
    console = Console(*plain, threads=default_threads())
    on_stderr = job.json is not None and screen_or(job.json) == STANDARD_STREAM
    stream = sys.stderr if on_stderr else sys.stdout
    if not is_terminal(stream):
        with redirect_stdout(stream):  # what a functions file prints must not spoil the JSON
            yield console
        return
    from pysnopt_cli.cli.terminal import Terminal

    with Terminal(stream) as terminal, redirect_stdout(stream if on_stderr else sys.stdout):
        out, err = (console.out, terminal.write) if on_stderr else (terminal.write, console.err)
        yield Console(out, err, () if job.quiet else (terminal.watch,), console.threads)
