"""The options of an AMPL solver: SPECS keywords with `_` for blanks, and a few of its own."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pysnopt_cli.jobs.ampl import ipopt
from pysnopt_cli.jobs.status import RefusedError
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.options.kinds import Choice, File
from pysnopt_cli.model.version import __version__
from pysnopt_cli.solver.deferred import Deferred

if TYPE_CHECKING:
    from pysnopt_cli.formats.specs import line as specs
    from pysnopt_cli.formats.specs import values
else:  # most calls have no key
    specs = Deferred("pysnopt_cli.formats.specs.line")
    values = Deferred("pysnopt_cli.formats.specs.values")

VARIABLE = "pysnopt_options"
WRITE_SOL, PRINT_X, PRINT_DUALS, NO_MESSAGE = 1, 2, 4, 8  # the bits of `wantsol`
_OWN = {
    "objno": "The objective to use, from 1. 0 is none.",
    "outlev": "0: no output; 1: the result alone; 2: the log too (the default).",
    "wantsol": "A sum of 1: write STUB.sol; 2: print x; 4: print the duals; 8: no message.",
}
# Keys of AMPL's snopt, accepted so that its users' scripts run.
_WITHOUT_EFFECT = {
    "ftimes": "function times are not kept",
    "maxfwd": "derivatives are planned from the model's structure",
    "meminc": "storage grows by itself",
    "objrep": "the objective is solved as it is stated",
    "qpcheck": "LPs and QPs are always recognised",
}
_ALIASES = {"timing": "timing_level"}
_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'|\S)+""")


@dataclass(eq=False, repr=False)
class Keys:
    """What the caller asks for, by keys and by flags."""

    objno: int | None = None
    outlev: int = 2
    wantsol: int = 0
    lines: list[str] = field(default_factory=list)  # for SPECS
    units: dict[int | str, str] = field(default_factory=dict)
    echo: list[str] = field(default_factory=list)
    idle: list[str] = field(default_factory=list)  # the keys that have no effect
    uses_scaling_factors: bool = True
    sol: str = ""  # the .sol file, if it is not STUB.sol
    libraries: Sequence[str] = ()  # of imported functions


def read_keys(arguments: Sequence[str], options: Mapping[str, object] | None = None) -> Keys:
    """Those of the environment, then the arguments, then the options. Raises `RefusedError`.

    A caller seldom shows the log, so a bad key is an error here, and not a warning as in SPECS.
    """
    pairs = list(_pairs(_WORD.findall(os.environ.get(VARIABLE, ""))))
    words = [word for argument in arguments for word in _words(argument, pairs)]
    pairs += _pairs(words)
    pairs += [(key.lower(), _spelled(value)) for key, value in (options or {}).items()]
    keys = Keys()
    for key, value in reversed(dict.fromkeys(reversed(pairs))):  # Pyomo sends each one twice
        try:
            keys.echo.append(_take(keys, key, value))
        except ValueError as error:
            given = f"{key}={value}" if value else key
            raise RefusedError(f"{given}: error: {error}; pysnopt -= lists the keys") from None
    return keys


def other_keys() -> dict[str, str]:
    """Those that are no SPECS keyword, with what they do."""
    return _OWN | ipopt.MEANINGS


def key_lines() -> list[str]:
    """Every key, with what it does."""
    keys = other_keys()
    for option in TABLE.values():
        if not option.no_effect:
            phrases = map(option.line, option.values) if isinstance(option, Choice) else []
            for phrase in [*phrases] or [option.keyword]:
                keys[phrase.lower().replace(" ", "_")] = option.help
    width = max(map(len, keys))
    return [f"{key:{width}}  {keys[key]}" for key in sorted(keys)]


def _spelled(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


def _words(argument: str, known: Sequence[tuple[str, str]]) -> list[str]:
    """An argument may hold several keys. But Pyomo sends a value with blanks without quotes."""
    words = _WORD.findall(argument)
    key, _, value = argument.lower().partition("=")
    if len(words) < 2 or next(_pairs([argument])) in known:
        return [argument]
    may_be_one = bool(value.split()) and "=" not in value and key == key.strip()
    if may_be_one and _names_a_file(key):
        return [argument]
    has_stray_words = may_be_one and " " not in key and values.looks_numeric(value.split()[0])
    if has_stray_words or "=" in value or _are_keys(words) or not _are_keys([argument]):
        return words
    return [argument]


def _names_a_file(key: str) -> bool:
    try:
        lines = ipopt.specs_lines(key, "a") if key in ipopt.MEANINGS else [_line(key, "a")]
        return isinstance(specs.read_line(lines[0])[0].option, File)
    except (ValueError, IndexError):
        return key.isdecimal()


def _are_keys(words: Sequence[str]) -> bool:
    try:
        for pair in _pairs(words):
            _take(Keys(), *pair)
    except ValueError:
        return False
    return True


def _pairs(words: Sequence[str]) -> Iterator[tuple[str, str]]:
    """From `key=value`, `key = value`, `key value`, and `key` or `key=` where none is due."""
    waiting = list(reversed(words))
    while waiting:
        key, _, value = waiting.pop().partition("=")
        if waiting and waiting[-1].startswith("=") and not value:
            value = waiting.pop()[1:]
        if waiting and not value and "=" not in waiting[-1] and _needs_value(key.lower()):
            value = waiting.pop()
        is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
        yield key.lower(), value[1:-1] if is_quoted else value


def _needs_value(key: str) -> bool:
    if key in ipopt.MEANINGS or ipopt.is_its_own(key):
        return True
    try:
        return key != "version" and not specs.read_line(_line(key, ""))
    except ValueError:
        return True


def _line(key: str, value: str) -> str:
    return f"{_ALIASES.get(key, key).replace('_', ' ')} {value}".strip()


def _take(keys: Keys, key: str, value: str) -> str:
    """Apply one key, and return its echo. Raises ValueError."""
    if key == "version":
        return f"pysnopt {__version__}"
    if key in _WITHOUT_EFFECT or ipopt.is_its_own(key):
        keys.idle.append(key)
        return f"{key} has no effect: {_WITHOUT_EFFECT.get(key, 'it tunes IPOPT')}"
    if value == "?":
        return f"{key}={getattr(keys, key) if key in _OWN else _current(keys, key)}"
    if key in _OWN:
        if not value.isdecimal():
            raise ValueError("a whole number from 0 up is needed")
        setattr(keys, key, int(value))
    elif key.isdecimal() and value:
        keys.units[int(key)] = value
    elif key in ipopt.MEANINGS:
        keys.lines += ipopt.specs_lines(key, value)
        if key == "nlp_scaling_method":
            keys.uses_scaling_factors = value.lower() == "user-scaling"
    else:
        settings = specs.read_line(_line(key, value))
        keys.lines.append(_line(key, value))
        if key == "print_level" and settings[0].value == 0:  # silence, to IPOPT's users
            keys.outlev = 0
    return f"{key}={value}" if value else key


def _current(keys: Keys, key: str) -> str:
    asked = ipopt.specs_lines(key, "1")[0] if key in ipopt.MEANINGS else _line(key, "1")
    option = TABLE.get(key) or specs.read_line(asked)[0].option
    given = {s.option.name: s.value for line in keys.lines for s in specs.read_line(line)}
    return option.show(getattr(Options(**given), option.name))
