"""`pysnopt STUB -AMPL`: the command line by which AMPL, Pyomo and JuMP call a solver."""

import os
import sys
from collections.abc import Sequence

from pysnopt_cli.cli.screen import complain, say
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.jobs.status import RefusedError
from pysnopt_cli.model.version import __version__

VARIABLE = "pysnopt_options"
_QUESTIONS = ("-v", "-=", "-?")
_USAGE = f"""\
usage: pysnopt [-e] STUB -AMPL [key=value ...]
Solves STUB.nl and writes STUB.sol. Keys come from ${VARIABLE}, and then from the arguments.
  -=  list the keys
  -e  do not echo them
  -v  show the version
For the command's other uses, see pysnopt --help."""


def wants_ampl(arguments: Sequence[str]) -> bool:
    """Also for `pysnopt model.nl key=value`, which writes no .sol file unless `wantsol` asks."""
    if "-AMPL" in arguments or (arguments and arguments[0] in _QUESTIONS):
        return True
    keys = arguments[1:]
    are_keys = all("=" in key and key[0] != "-" and not os.path.exists(key) for key in keys)
    return bool(keys) and are_keys and arguments[0].endswith(".nl")


def run_ampl(arguments: Sequence[str], stop: StopRequest) -> int:
    if arguments[0] in _QUESTIONS:
        say(*_answer(arguments[0]))
        return 0
    from pysnopt_cli.cli.solve import open_console
    from pysnopt_cli.jobs.ampl.keys import read_keys
    from pysnopt_cli.jobs.ampl.run import job_for, run_for_caller

    words = [word for word in arguments if word not in ("-AMPL", "-e", "-s", "--")]
    if not words or words[0].startswith("-"):
        raise RefusedError(_USAGE)
    keys = read_keys(os.environ.get(VARIABLE, ""), words[1:])
    if "-AMPL" in arguments or "-s" in arguments:
        keys.wantsol |= 1
    if keys.echo and keys.outlev and "-e" not in arguments:
        say(*keys.echo)
    job = job_for(words[0], keys)
    with open_console(job) as console:
        outcome = run_for_caller(job, keys, console, stop)
    for message in outcome.errors:
        complain(message)
    return outcome.status


def _answer(question: str) -> list[str]:
    if question == "-=":
        from pysnopt_cli.jobs.ampl.keys import key_lines

        return key_lines()
    return [f"pysnopt {__version__} ({sys.platform})" if question == "-v" else _USAGE]
