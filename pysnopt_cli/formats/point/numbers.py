"""Numbers as a spreadsheet shows them, with either decimal mark and with thousands set off."""

import math
import re
from collections.abc import Sequence

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.numbers import parse_real, why_not_a_number

_GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}([{other} '\u2019])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}


class Numerals:
    """Reads the numbers of one file, whose decimal mark is settled by those that show it."""

    def __init__(self, words: Sequence[str], doubts: Doubts, separator: str) -> None:
        self._doubts, self._separator = doubts, separator
        self._marks: set[str] = set()
        for word in words:
            if len(self._marks) < 2 and ("." in word or "," in word):
                marks = [mark for mark in ".," if _read(word, mark) is not None]
                self._marks.update(marks if len(marks) == 1 else ())

    def value(self, word: str, line: int) -> float:
        """NaN for an empty cell."""
        if not word:
            return math.nan
        readings = {mark: _read(word, mark) for mark in ".,"}
        values = {value for value in readings.values() if value is not None}
        if len(values) > 1:
            values = {readings[self._mark_for(word, line)] or 0.0}
        if not values or math.isinf(value := values.pop()):
            raise self._doubts.fault(line, _why_not(word))
        return value

    def _mark_for(self, word: str, line: int) -> str:
        """Semicolons part the cells where the comma is decimal, and a point is then no evidence."""
        if len(self._marks) == 1:
            return min(self._marks)
        if "." in word and "," not in self._marks:
            if self._separator == ";":
                text = f"the point in {quoted(word)} is read as a decimal point"
                self._doubts.add("decimal point", line, text, harmless=True)
            return "."
        mark = "comma" if "," in word else "point"
        cause = (
            f"{quoted(word)} may have a decimal {mark} or a separator of thousands:"
            " save the numbers without such separators, or with more decimals"
        )
        raise self._doubts.fault(line, cause)


def is_numeral(word: str) -> bool:
    return any(_read(word, mark) is not None for mark in ".,")


def _read(word: str, mark: str) -> float | None:
    """The value, if the word is a number with this decimal mark."""
    word = word.replace("\u2212", "-").removeprefix("'")
    if grouped := _GROUPED[mark].fullmatch(word):
        word = word.replace(grouped[1], "")
    if re.search(r"[\d.][-+]", word):  # a date, and not Fortran's 1.0+3
        return None
    return parse_real(word.replace(mark, ".")) if mark == "." or "." not in word else None


def _why_not(word: str) -> str:
    if is_numeral(word):
        return f"{quoted(word)} is not a finite number"
    if re.search(r"\d", word) and re.search(r"[%$\u00a3\u00a5\u20ac(]", word):
        return f"{quoted(word)} is not a plain number: give its cell the format General"
    return why_not_a_number(word) if "," not in word else f"{quoted(word)} is not a number"
