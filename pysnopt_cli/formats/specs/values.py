"""The value that follows a keyword: a Fortran number, a name or a file."""

import re
from collections.abc import Sequence
from typing import Any

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.numbers import parse_real
from pysnopt_cli.model.options.inert import Inert
from pysnopt_cli.model.options.kinds import File, Integer, Name, Option

_INFINITY = ("inf", "infinity")
_MPS_NAME_WIDTH = 8
_HUGE = 1e18  # an integer beyond this is as good as infinite


def looks_numeric(word: str) -> bool:
    return word[0] in "+-." or word[0].isdigit() or word in _INFINITY


def read_value(option: Option[Any], words: Sequence[str], rest: str) -> object:
    """The option's value, from the words after its keyword or their raw text `rest`.

    Raises ValueError, saying what is wrong.
    """
    if isinstance(option, Inert):
        return rest or True
    if not words:
        raise ValueError(f"{option.keyword} needs a value: {option.allowed}")
    if isinstance(option, Name):
        return _name(rest)
    if isinstance(option, File):
        is_unit = parse_real(first := rest.split()[0]) is not None and not first.isalpha()
        return option.checked(_whole(_number(option, words, rest)) if is_unit else _unquoted(rest))
    number = _number(option, words, rest)
    if isinstance(option, Integer):
        return option.checked(_whole(number))
    return option.checked(number)


def _number(option: Option[Any], words: Sequence[str], rest: str) -> float:
    """The first word that looks like a number. The words around it are noise."""
    place = next((k for k, word in enumerate(words) if looks_numeric(word)), None)
    if place is None:
        raise ValueError(f"{option.keyword} must be {option.allowed}, not {quoted(rest)}")
    word = words[place]
    following = words[place + 1] if place + 1 < len(words) else ""
    if following[:1].isdigit() and f"{word},{following}" in rest.lower():
        whole = quoted(f"{word},{following}")
        raise ValueError(f"{whole} has a comma: write a decimal point, and no thousands separator")
    if re.fullmatch(r"\d{3}|[ed][+-]?\d+", following):
        raise ValueError(quoted(f"{word} {following}") + " has a blank inside the number")
    if option.name == "time_limit" and following.startswith(("m", "h", "d")):
        raise ValueError(f"Time limit is in seconds, not {quoted(following)}")
    if (number := parse_real(word)) is None:
        raise ValueError(f"{quoted(word)} is not a number, which {option.keyword} needs")
    return number


def _name(rest: str) -> str:
    """A name is one word, unless it is quoted or fits a field of a fixed MPS file."""
    if spelled_out := re.fullmatch(r"[A-Za-z ]+\s=\s*(\S.*)", rest):  # Bounds set = B1
        rest = spelled_out[1]
    unquoted = _unquoted(rest)
    return unquoted if unquoted != rest or len(rest) <= _MPS_NAME_WIDTH else rest.split()[0]


def _unquoted(text: str) -> str:
    in_quotes = len(text) > len("''") and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if in_quotes else text


def _whole(number: float) -> int:
    """Truncated, as SNOPT does."""
    return int(max(-_HUGE, min(number, _HUGE)))
