"""`pysnopt STUB -AMPL`: the command line by which AMPL, Pyomo, JuMP and CasADi call a solver."""

import os
import sys
from collections.abc import Collection, Sequence

from pysnopt_cli.cli.screen import complain, say
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.jobs.status import RefusedError
from pysnopt_cli.model.version import __version__

_QUESTIONS = ("-v", "-=", "-?")
_SWITCHES = ("-AMPL", "-e", "-s", "-u", "--")
_WITH_A_PATH = ("-i", "-o")
USAGE = """\
usage: pysnopt [flags] STUB [-AMPL] [key=value ...]
Solves STUB.nl. Keys come from $pysnopt_options, and then from the arguments.
  -AMPL, -s  write STUB.sol
  -oFILE     write the .sol file there
  -iLIBRARY  look there for imported functions, and then in $AMPLFUNC
  -u         list the imported functions
  -=         list the keys
  -e         do not echo them
  -v         show the version
For the command's other uses, see pysnopt --help."""


class _CommandLine:
    """The flags, and the other words: the stub and then the keys."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self.switches: set[str] = set()
        self.paths: dict[str, list[str]] = {flag: [] for flag in _WITH_A_PATH}
        self.words: list[str] = []
        self.is_sound = True
        waiting = iter(arguments)
        for word in waiting:
            takes_flags = not self.words and "--" not in self.switches
            if word in _SWITCHES:
                self.switches.add(word)
            elif takes_flags and word[:2] in _WITH_A_PATH:
                self.paths[word[:2]].append(word[2:] or next(waiting, ""))
            else:
                self.is_sound &= not (takes_flags and word.startswith("-"))
                self.words.append(word)


def wants_ampl(arguments: Sequence[str], commands: Collection[str]) -> bool:
    """Without -AMPL, only for a line that cannot be meant for `solve`, which has -s and -o too."""
    if "-AMPL" in arguments or (arguments and arguments[0] in _QUESTIONS):
        return True
    line = _CommandLine(arguments)
    if not line.is_sound or not all(map(_is_sol_file, line.paths["-o"])):
        return False
    if not line.words:
        return "-u" in line.switches
    stub, *keys = line.words
    switch_follows = any(word in _SWITCHES for word in arguments[arguments.index(stub) :])
    if stub in commands or switch_follows or any(k[:1] == "-" or os.path.exists(k) for k in keys):
        return False
    if not stub.endswith(".nl"):
        return not os.path.isfile(stub) and os.path.isfile(stub + ".nl")
    has_flags = bool(line.switches - {"--"}) or any(line.paths.values())
    return all("=" in key for key in keys) and (has_flags or bool(keys))


def _is_sol_file(word: str) -> bool:
    """And not a SPECS line, such as `Solution file a.sol`."""
    if not word.endswith(".sol"):
        return False
    from pysnopt_cli.formats.specs.line import read_line

    try:
        return not read_line(word)
    except ValueError:
        return True


def run_ampl(arguments: Sequence[str], stop: StopRequest) -> int:
    if arguments[0] in _QUESTIONS:
        say(*_answer(arguments[0]))
        return 0
    from pysnopt_cli.cli.console import open_console
    from pysnopt_cli.jobs.ampl.keys import WRITE_SOL, read_keys
    from pysnopt_cli.jobs.ampl.run import job_for, run_for_caller

    line = _CommandLine(arguments)
    if "-u" in line.switches:
        return _list_functions(line.paths["-i"])
    if not line.words or not line.is_sound:
        raise RefusedError(USAGE)
    keys = read_keys(line.words[1:])
    keys.libraries = line.paths["-i"]
    keys.sol = line.paths["-o"][-1] if line.paths["-o"] else ""
    if keys.sol or line.switches & {"-AMPL", "-s"}:
        keys.wantsol |= WRITE_SOL
    if keys.echo and keys.outlev and "-e" not in line.switches and _may_echo():
        say(*keys.echo)
    job = job_for(line.words[0], keys)
    with open_console(job) as console:
        outcome = run_for_caller(job, keys, console, stop).outcome
    for message in outcome.errors:
        complain(message)
    return outcome.status


def _may_echo() -> bool:
    """AMPL's `option solver_msg` silences the echo with any even number."""
    setting = os.environ.get("solver_msg", "")  # noqa: SIM112 - AMPL's spelling
    return not (setting.isdecimal() and setting[-1] in "02468")


def _list_functions(paths: Sequence[str]) -> int:
    from pysnopt_cli.formats.nl.libraries import Libraries

    libraries = Libraries(paths)
    say(*sorted(libraries.functions) or ["no imported functions"])
    if libraries.failures:
        raise RefusedError("\n".join(f"pysnopt: error: {cause}" for cause in libraries.failures))
    return 0


def _answer(question: str) -> list[str]:
    if question == "-=":
        from pysnopt_cli.jobs.ampl.keys import key_lines

        return key_lines()
    return [f"pysnopt {__version__} ({sys.platform})" if question == "-v" else USAGE]
