"""The command line: the only code that knows argv, the terminal and the exit status.

It imports next to nothing until it can catch a failure: Python's own status for one is 1, which
here means infeasible.
"""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from types import ModuleType
from typing import NoReturn

from pysnopt_cli.jobs import THREAD_COUNTS

_OUT_OF_MEMORY = 44  # the EXIT for too little storage to start
_INTERNAL_FAULT = 70


# These load other people's code, which may count on an orderly end to close its files.
_GUESTS = (
    "pysnopt_cli.formats.functions",
    "pysnopt_cli.formats.nl.libraries",
    "pysnopt_cli.jobs.batch",
    "matplotlib",
)
_GUESTS_FLAGS = "--functions", "--plot", "--scheduler"
# All that these do is to give numpy's compiled functions their docstrings.
_NUMPY_MANUAL = "numpy._core._add_newdocs", "numpy._core._add_newdocs_scalars"


def command() -> int:
    """The `pysnopt` command, which has its process to itself.

    numpy's docstrings, and taking the interpreter apart, each cost as much as a small solve.
    """
    if not any(word.startswith(_GUESTS_FLAGS) for word in sys.argv[1:]):
        for name in _NUMPY_MANUAL:
            sys.modules.setdefault(name, ModuleType(name))
    code = main()
    if _is_alone():
        with suppress(OSError, ValueError):
            atexit._run_exitfuncs()
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(code)
    return code


def main() -> int:
    """Carry out the process's command line, and return its exit status."""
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
    if _is_alone():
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
            from pysnopt_cli.cli.dispatch import dispatch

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


def _is_alone() -> bool:
    return sys.modules.keys().isdisjoint(_GUESTS)


def _end(last_words: bytes, code: int) -> NoReturn:
    """Without the memory that printing and an ordinary exit need."""
    try:
        os.write(2, last_words)
    finally:
        os._exit(code)
