"""A starting point in a table with a header, or in lines of a name and a value.

The separator is the one under which the first lines have a header, or else the most known names.
"""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.point.entries import Entry, Index
from pysnopt_cli.formats.point.numbers import Numerals, is_numeral

_BLANKS = " "
_SEPARATORS = ("\t", ";", ",", "|", "=", ":", _BLANKS)
_SAMPLE = 200  # lines
# The words for each field in a header, the likeliest first.
_HEADINGS = {
    "name": ("name", "variable", "column", "var", "variable name", "column name", "names"),
    "value": ("value", "activity", "level", "start", "initial", "x", "final value", "values"),
    "kind": ("kind",),
    "state": ("state",),
    "dual": ("dual",),
}
_IS_ROW = {"row": True, "column": False}


class _Line(NamedTuple):
    number: int
    cells: list[str]


def table_entries(text: str, index: Index, doubts: Doubts) -> list[Entry]:
    lines = [(k, line) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    separator = max(_SEPARATORS, key=lambda tried: _merit(lines[:_SAMPLE], tried, index))
    rows = list(_rows(lines, separator))
    for k, row in enumerate(rows[:_SAMPLE]):
        if places := _header(row.cells):
            return _under_header(row, rows[k + 1 :], places, separator, doubts)
    return _pairs(rows, separator, index, doubts)


def _rows(lines: list[tuple[int, str]], separator: str) -> Iterator[_Line]:
    """Those that have anything in them. A quoted cell ends with its line, as no name has two."""
    for number, line in lines:
        if '"' not in line or len(line) > csv.field_size_limit():
            cells = line.split(None if separator == _BLANKS else separator)
        else:
            line = line.replace("\t", " ").strip() if separator == _BLANKS else line
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            cells = [re.sub(r'^="(.*)"$', r"\1", cell) for cell in cells]  # text as a formula
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield _Line(number, cells)


def _header(cells: list[str]) -> dict[str, int]:
    """The place of each field, if these cells are a header."""
    words = [" ".join(cell.lower().lstrip("#").replace("_", " ").split()) for cell in cells]
    places = {
        field: words.index(word)
        for field, known in _HEADINGS.items()
        for word in islice((word for word in known if word in words), 1)
    }
    return places if {"name", "value"} <= places.keys() else {}


def _merit(lines: list[tuple[int, str]], separator: str, index: Index) -> tuple[int, int, bool]:
    rows = list(_rows(lines, separator))
    places = next(filter(None, (_header(row.cells) for row in rows)), {})
    if places:
        width = max(places["name"], places["value"]) + 1
        pairs = [(c[places["name"]], c[places["value"]]) for _, c in rows if len(c) >= width]
    else:
        pairs = [_pair(cells, separator) for _, cells in rows]
    known = [value for name, value in pairs if index.find(name) is not None]
    return len(known), sum(is_numeral(value) for _, value in pairs), bool(places)


def _under_header(
    header: _Line, rows: list[_Line], places: dict[str, int], separator: str, doubts: Doubts
) -> list[Entry]:
    width = len(header.cells)
    records: list[tuple[int, dict[str, str]]] = []
    for number, cells in rows:
        if cells[0].startswith("#") or cells == header.cells:
            continue
        fields = {field: "".join(cells[place : place + 1]) for field, place in places.items()}
        spills = fields.get("state", "").isdigit() or any(map(is_numeral, cells[width:]))
        if spills:
            raise doubts.fault(number, _too_many_cells(separator))
        if fields["name"]:
            records.append((number, fields))
    words = [fields.get(field, "") for _, fields in records for field in ("value", "dual")]
    numerals = Numerals(words, doubts, separator)
    return [
        Entry(
            number,
            fields["name"],
            numerals.value(fields["value"], number),
            _IS_ROW.get(fields.get("kind", "").lower()),
            fields.get("state", ""),
            numerals.value(fields.get("dual", ""), number),
        )
        for number, fields in records
    ]


def _pair(cells: list[str], separator: str) -> tuple[str, str]:
    """A name and a value. Between blanks the value is the last word, as a name may have blanks."""
    first, *rest = filter(None, cells)
    if separator == _BLANKS and rest:
        return " ".join([first, *rest[:-1]]), rest[-1]
    return first, "".join(rest[:1])


def _pairs(rows: list[_Line], separator: str, index: Index, doubts: Doubts) -> list[Entry]:
    """A line with neither a known name nor a number is a title or a remark."""
    pairs = []
    for number, cells in rows:
        name, word = _pair(cells, separator)
        if separator == _BLANKS and index.find(name) is None and index.find(cells[0]) is not None:
            name, word = cells[0], " ".join(cells[1:]).partition("#")[0].strip()
        if index.find(name) is None:
            if name.startswith(("#", "*")) or not is_numeral(word):
                continue
        elif separator != _BLANKS and sum(map(is_numeral, cells)) > 1 + is_numeral(name):
            raise doubts.fault(number, _too_many_cells(separator))
        pairs.append((number, name, word))
    numerals = Numerals([word for _, _, word in pairs], doubts, separator)
    return [Entry(number, name, numerals.value(word, number)) for number, name, word in pairs]


def _too_many_cells(separator: str) -> str:
    advice = "a header with 'name' and 'value' must say which is meant"
    if separator == ",":
        advice = f"a number with a comma needs quotes, or else {advice}"
    elif separator == _BLANKS:
        advice = f"a name with blanks needs quotes, or else {advice}"
    return f"between its {quoted(separator)} this line has a number too many: {advice}"
