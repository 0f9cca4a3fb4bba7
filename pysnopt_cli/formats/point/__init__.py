"""A starting point by name: from a table, from lines of `name value`, or from a run's JSON.

The header may have any order and case, below any title, and `#` starts a comment. A name in another
case is matched if only one fits, and an unknown one draws a warning.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.kinds import seems_to_be
from pysnopt_cli.formats.names import suggestion
from pysnopt_cli.formats.point.entries import Entry, Index
from pysnopt_cli.formats.point.record import record_entries
from pysnopt_cli.formats.point.table import table_entries
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.formats.text import text_blocks
from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.complaints import InputError, InputWarning
from pysnopt_cli.model.problem import Problem

NO_STATE = -1
MAX_LINE_LENGTH = 1 << 30  # bytes: a run's JSON has all the columns on one line

_WARNINGS_OF_A_KIND = 3
_OPENING = re.compile(r'^[ \t]*\{(?=\s*["}])', re.MULTILINE)  # of JSON
_LONGEST_TITLE = 4096  # characters above it
_LAYOUTS = "give a name and a number on each line, or under a header with 'name' and 'value'"
_STATES = {"UL": State.AT_UPPER, "SBS": State.SUPERBASIC, "BS": State.BASIC}
_STATES |= dict.fromkeys(("LL", "EQ", "FR"), State.AT_LOWER)


class Point(NamedTuple):
    """For each column, and then each row. What the file leaves out is NaN, or `NO_STATE`."""

    value: Reals
    state: States
    dual: Reals
    warnings: list[InputWarning]


def read_point(path: Path, problem: Problem) -> Point:
    """Raises `InputError` if the file cannot be read, or has a value for no column."""
    with Source(path) as source:
        text = b"".join(text_blocks(source, MAX_LINE_LENGTH)).decode()
    doubts = Doubts(source.name, InputError, _WARNINGS_OF_A_KIND, strict=False)
    if not text.strip():
        raise doubts.fault(None, "the file is empty")
    index, size = Index(problem), len(problem.lower)
    opening = _OPENING.search(text, 0, _LONGEST_TITLE)
    if opening:
        entries = record_entries(text, opening.end() - 1, doubts)
    else:
        entries = table_entries(text, index, doubts)
    point = Point(
        np.full(size, np.nan), np.full(size, NO_STATE, np.int8), np.full(size, np.nan), []
    )
    for j, entry in _placed(entries, problem, index, doubts):
        point.value[j], point.dual[j] = entry.value, entry.dual
        point.state[j] = _STATES.get(entry.state.strip().upper(), NO_STATE)
    doubts.deliver(point.warnings.append)
    if np.isnan(point.value[: problem.column_count]).all():
        kind = "" if opening else seems_to_be(text.encode())
        why = f": {point.warnings[0].text}" if point.warnings else ""
        why += "" if opening else f"; {_LAYOUTS}"
        raise doubts.fault(None, f"no column of the model gets a value here{kind or why}")
    return point


def _placed(
    entries: list[Entry], problem: Problem, index: Index, doubts: Doubts
) -> Iterator[tuple[int, Entry]]:
    """Each entry that is about a variable of the model, with that variable's number."""
    seen: set[int] = set()
    unknown: list[Entry] = []
    for entry in entries:
        j = index.find(entry.name, entry.is_row)
        if entry.is_row is None and (j is None or j in seen):  # the rows may follow the columns
            j = row if (row := index.find(entry.name, True)) is not None else j
        if j is None:
            unknown += [] if entry.is_row or math.isnan(entry.value) else [entry]
            continue
        if j in seen:
            text = f"{quoted(entry.name)} has a value already; this one replaces it"
            doubts.add("repeated name", entry.line, text)
        seen.add(j)
        yield j, entry
    for k, entry in enumerate(unknown):
        hint = suggestion(entry.name, problem.column_names) if k < _WARNINGS_OF_A_KIND else ""
        text = f"{quoted(entry.name)} is not a column of the model, and is skipped{hint}"
        doubts.add("unknown name", entry.line, text)
