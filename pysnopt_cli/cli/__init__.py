"""The command line: the only code that knows argv, the terminal and the exit status.

It imports next to nothing until it can catch a failure: Python's own status for one is 1, which
here means infeasible.
"""

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from pysnopt_cli.jobs import THREAD_COUNTS

_OUT_OF_MEMORY = 44  # the EXIT for too little storage to start
_INTERNAL_FAULT = 70


def main() -> int:
    """The `pysnopt` command."""
    for name in THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    try:
        from pysnopt_cli.jobs import memory

        memory.require_room_to_import()
        from pysnopt_cli.model.guard import kernels as guard

        if not os.environ.get("_PYSNOPT_COMPLETE"):  # for which click ends the process itself
            guard.watch()
        code = run(sys.argv[1:])
        guard.release()
    except MemoryError:
        _end(b"pysnopt: error: out of memory\n", _OUT_OF_MEMORY)
    except Exception as error:
        _end(f"pysnopt: error: cannot start: {error!a}\n".encode(), _INTERNAL_FAULT)
    gc.freeze()  # nor is there any point in collecting on the way out
    return code


def run(arguments: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status."""
    from pysnopt_cli.cli.screen import complain, prepare_streams
    from pysnopt_cli.jobs import status
    from pysnopt_cli.jobs.memory import recognising_shortage
    from pysnopt_cli.jobs.signals import OutOfTime, StopRequest

    prepare_streams()
    try:
        with StopRequest() as stop, recognising_shortage():
            from pysnopt_cli.cli.group import dispatch

            return dispatch(arguments, stop)
    except OutOfTime:
        complain("pysnopt: the time limit ran out while the model was read")
        return status.AT_A_LIMIT
    except KeyboardInterrupt:
        complain("pysnopt: stopped by a signal")
        return status.INTERRUPTED
    except MemoryError:
        complain("pysnopt: error: out of memory")
        return _OUT_OF_MEMORY
    except Exception:
        complain(status.fault_report())
        return status.INTERNAL_FAULT


def _end(last_words: bytes, code: int) -> NoReturn:
    """Without the memory that printing and an ordinary exit need."""
    try:
        os.write(2, last_words)
    finally:
        os._exit(code)
