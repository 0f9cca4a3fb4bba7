"""Which part reads a command line. Importing click takes longer than solving a small model, so
AMPL's lines and those of one or two file names do without it."""

import errno
import os
import sys
from collections.abc import Sequence

from pysnopt_cli.cli.ampl import run_ampl, wants_ampl
from pysnopt_cli.cli.screen import abandon, complain
from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.signals import StopRequest

COMMANDS = ("solve", "batch", "compare", "check", "convert", "options", "explain", "as-snopt")


def dispatch(arguments: Sequence[str], stop: StopRequest) -> int:
    try:
        return _choose(arguments, stop)
    except status.RefusedError as error:
        complain(str(error))
        return error.status
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC):
            raise
        abandon(sys.stdout)
        return status.WRITE_FAILED


def _choose(arguments: Sequence[str], stop: StopRequest) -> int:
    is_completing = bool(os.environ.get("_PYSNOPT_COMPLETE"))
    if not is_completing and wants_ampl(arguments, COMMANDS):
        return run_ampl(arguments, stop)
    if not is_completing and _names_files_alone(arguments):
        from pysnopt_cli.cli.console import carry_out
        from pysnopt_cli.jobs.job import Job

        specs = arguments[1] if len(arguments) > 1 else None
        return carry_out(Job(arguments[0], specs), stop)
    from pysnopt_cli.cli.group import run_command

    return run_command(arguments, stop, is_completing)


def _names_files_alone(arguments: Sequence[str]) -> bool:
    """MODEL [SPECS], of which both exist."""
    if len(arguments) not in (1, 2) or arguments[0] in COMMANDS:
        return False
    return all(word[:1] != "-" and os.path.exists(word) for word in arguments)
