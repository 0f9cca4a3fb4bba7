"""The ten lines of text with which a .nl file begins."""

import re
import sys
from typing import NamedTuple

from pysnopt_cli.formats.doubts import Doubts, quoted

MAX_COUNT = 100_000_000  # of variables, rows, objectives or defined variables

_FIELDS_NEEDED = (3, 2, 2, 2, 2, 2, 2, 2, 5)  # on lines 2 to 10; later fields default to 0
_MOST_FIELDS = 9
_LINE = re.compile(rb"\s*([^\n]{0,10000})\n")
_FIRST_WORD = re.compile(r"([gbzh])(\d?)")
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,18}")
_BYTE_ORDERS = {0: sys.byteorder, 1: "little", 2: "big"}


class Header(NamedTuple):
    binary: bool
    swapped: bool  # binary, and not in this machine's byte order
    options: tuple[str, ...]  # AMPL's own, which the .sol file repeats
    bound_tolerance: str | None  # likewise
    wants_suffixes: bool  # and the result's number, at the end of the .sol file
    columns: int
    rows: int
    objectives: int
    defined_variables: int
    integers: int
    linear_terms: int  # in all J and G segments
    size: int  # in bytes


def read_header(data: bytes, doubts: Doubts) -> Header:
    """Parse the header, and refuse counts that the file is too short to bear out."""
    found = _LINE.match(data)
    first = _words(found[1]) if found else []
    kind = _FIRST_WORD.fullmatch(first[0]) if first else None
    if not (found and kind):
        from pysnopt_cli.formats.kinds import guess_kind

        guess = guess_kind(data)
        what = f"seems to be {guess}" if guess else "does not begin with a line like 'g3 1 1 0'"
        raise doubts.fault(1, f"this is not a .nl model: it {what}")
    if kind[1] in "zh":
        cause = f"the '{kind[1]}' variant of binary .nl is not supported: write the model as text"
        raise doubts.fault(1, cause)
    options, tolerance = _options(first[1:], int(kind[2] or 0), doubts)

    lines: dict[int, list[int]] = {}
    for number, needed in enumerate(_FIELDS_NEEDED, start=2):
        found = _LINE.match(data, found.end())
        if not found:
            raise doubts.fault(number, "the header stops here: the file was cut short")
        words = _words(found[1])
        if len(words) < needed or not all(map(_WHOLE_NUMBER.fullmatch, words)):
            cause = f"the header needs {needed} or more counts here, not {quoted(' '.join(words))}"
            raise doubts.fault(number, cause)
        lines[number] = [*map(int, words), *[0] * _MOST_FIELDS]

    binary = kind[1] == "b"
    if binary and lines[6][2] not in _BYTE_ORDERS:
        raise doubts.fault(6, "the numbers are not in IEEE form: write the model as text")
    columns, rows, objectives = lines[2][:3]
    defined = sum(lines[10][:5])
    for number, count, noun in (
        (2, columns, "variables"),
        (2, rows, "rows"),
        (2, objectives, "objectives"),
        (10, defined, "defined variables"),
    ):
        if not 0 <= count <= MAX_COUNT:
            raise doubts.fault(number, f"{count:,} {noun}: the limit is {MAX_COUNT:,}")
        if count > len(data) - found.end():
            cause = f"the file is too short for its {count:,} {noun}: it may have been cut short"
            raise doubts.fault(number, cause)
    swapped = binary and _BYTE_ORDERS[lines[6][2]] != sys.byteorder
    counts = columns, rows, objectives, defined, sum(lines[7][:5]), sum(lines[8][:2])
    wants_suffixes = bool(lines[6][3] & 1)
    return Header(binary, swapped, options, tolerance, wants_suffixes, *counts, found.end())


def _words(line: bytes) -> list[str]:
    return line.partition(b"#")[0].decode(errors="replace").split()


def _options(words: list[str], count: int, doubts: Doubts) -> tuple[tuple[str, ...], str | None]:
    options = tuple(words[:count])
    if len(options) < count or not all(map(_WHOLE_NUMBER.fullmatch, options)):
        raise doubts.fault(1, f"{count} whole numbers should follow the first word")
    has_tolerance = options[1:2] == ("3",) and len(words) > count
    return options, words[count] if has_tolerance else None
