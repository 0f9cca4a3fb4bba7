"""The command line: the only code that knows argv, the terminal and the exit status."""

import gc
import os
import sys
from collections.abc import Sequence

from pysnopt_cli.jobs import THREAD_COUNTS, status
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.model.guard import kernels as guard


def main() -> int:
    """The `pysnopt` command."""
    for name in THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    if not os.environ.get("_PYSNOPT_COMPLETE"):  # for which click ends the process itself
        guard.watch()
    code = run(sys.argv[1:])
    guard.release()
    gc.freeze()  # nor is there any point in collecting on the way out
    return code


def run(arguments: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status."""
    from pysnopt_cli.cli.screen import complain, prepare_streams

    prepare_streams()
    try:
        with StopRequest() as stop:
            from pysnopt_cli.cli.group import dispatch

            return dispatch(arguments, stop)
    except KeyboardInterrupt:
        complain("pysnopt: stopped by a signal")
        return status.INTERRUPTED
    except Exception:
        complain(status.fault_report())
        return status.INTERNAL_FAULT
