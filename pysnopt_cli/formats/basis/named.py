"""Reading the lines of INSERT and LOAD files, whose names may be long and may hold blanks."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.basis.loaded import WARNINGS_OF_A_KIND, LoadedBasis
from pysnopt_cli.formats.basis.values import AT_LOWER, AT_UPPER, SUPERBASIC, loaded_basis
from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.kinds import seems_to_be
from pysnopt_cli.formats.numbers import parse_real, why_not_a_number
from pysnopt_cli.formats.source import Source
from pysnopt_cli.formats.text import text_lines, without_sequence_number
from pysnopt_cli.model.complaints import InputError, InputWarning
from pysnopt_cli.model.problem import Problem

_PAIR_KEYS = {"XL", "XU"}
_KEYS = {"LL", "UL", "SB", "BS", *_PAIR_KEYS}
_LABELS = {"INSERT": "PUNCH/INSERT", "LOAD": "DUMP/LOAD"}
_MAX_TITLE_LINES = 100
_MAX_WORDS = 24  # in which to look for names with blanks
_NO_PARTNER = "_dummy_"  # as Clp writes it


class Entry(NamedTuple):
    key: str
    variable: int  # -1 if the model has no such name
    partner: int  # the row's slack on an XL or XU line; otherwise, or if unknown, -1
    value: float  # NaN if there is none


class NamedFile:
    """An open INSERT or LOAD file, and the states and values that its reader fills in."""

    def __init__(self, source: Source, problem: Problem, kind: str) -> None:
        self.source, self.problem, self.kind = source, problem, kind
        n = problem.column_count
        self.columns = {name.strip(): j for j, name in enumerate(problem.column_names)}
        self.rows = {name.strip(): i for i, name in enumerate(problem.row_names, n)}
        self.doubts = Doubts(source.name, InputError, WARNINGS_OF_A_KIND, strict=False)
        self.heading = ""
        self.line = self.lines_read = self.lines_ignored = 0
        nearer_upper = np.abs(problem.upper) < np.abs(problem.lower)
        self.state = bytearray(np.where(nearer_upper, AT_UPPER, AT_LOWER).astype(np.uint8))
        self.value = [math.nan] * len(self.state)
        self.mentioned = bytearray(len(self.state))
        self._blanks = any(" " in name for names in (self.columns, self.rows) for name in names)

    def entries(self) -> Iterator[Entry]:
        """Each line up to ENDATA. One with an unknown name is counted as ignored already."""
        title: list[str] = []
        for text in text_lines(self.source):
            self.line += 1
            text = without_sequence_number(text)
            words = text.split()
            key = words[0].upper() if words else "*"
            if key in _KEYS and len(words) > 1:
                self.lines_read += 1
                yield self._entry(key, text, words)
            elif key[0] in "*#":
                continue
            elif key == "ENDATA" and (self.heading or self.lines_read):
                return
            elif key == "NAME" and not self.lines_read:
                self._take_heading(text.rstrip())
            elif self.lines_read or (self.heading and text[0] in " \t"):
                self.lines_read += 1
                self.ignore("unknown key", f"{quoted(text.strip())} is not a line of a basis file")
            else:
                title.append(text)
                if self.heading or len(title) > _MAX_TITLE_LINES:
                    raise self._not_one([self.heading, *title])
        if not (self.heading or self.lines_read):
            raise self._not_one(title)
        self.doubts.add("cut short", self.line, "there is no ENDATA: the file may be cut short")

    def ignore(self, kind: str, why: str, harmless: bool = False) -> None:
        self.lines_ignored += 1
        self.doubts.add(kind, self.line, f"{why}, so this line is skipped", harmless)

    def place(self, entry: Entry, state: int) -> None:
        """Give the entry's variable a state. UL means the bound, wherever that now is."""
        j = entry.variable
        at_bound = entry.key == "UL" and math.isfinite(self.problem.upper[j])
        self.state[j], self.value[j] = state, math.nan if at_bound else entry.value
        self.mentioned[j] = True

    def loaded(self, basics: int) -> LoadedBasis:
        state, value = np.frombuffer(self.state, np.int8), np.array(self.value)
        state[(state == SUPERBASIC) & np.isnan(value)] = AT_LOWER
        if self.lines_read and self.lines_ignored == self.lines_read:
            self.doubts.add("nothing matches", None, "no line of this file fits the model")
        warnings: list[InputWarning] = []
        self.doubts.deliver(warnings.append)
        return LoadedBasis(
            loaded_basis(self.problem, state, value, rounded=True),
            (self.heading,) if self.heading else (),
            self.lines_read,
            self.lines_ignored,
            basics,
            int(np.count_nonzero(state == SUPERBASIC)),
            tuple(warnings),
        )

    def _take_heading(self, text: str) -> None:
        self.heading = text
        if any(label in text.upper() for kind, label in _LABELS.items() if kind != self.kind):
            raise self._not_one([text])

    def _not_one(self, lines: list[str]) -> InputError:
        cause = f"this is not a basis file for {self.kind}" + seems_to_be("\n".join(lines).encode())
        return self.doubts.fault(None, cause if lines else "the file is empty")

    def _entry(self, key: str, text: str, words: list[str]) -> Entry:
        paired = key in _PAIR_KEYS
        name, row, number = self._fields(text, words, paired)
        variable = self.columns.get(name, -1)
        if not paired and (variable < 0 or self.mentioned[variable]):
            variable = self.rows.get(name, variable)  # of one name twice, the second is the row
        partner = self.rows.get(row, -1) if paired else -1
        if variable < 0 or (paired and partner < 0):
            lost = quoted(name if variable < 0 else row)
            self.ignore("unknown name", f"{lost} is not in the model", harmless=True)
        value = parse_real(number) if number and "FREEIEEE" not in self.heading else math.nan
        if value is None or math.isinf(value):
            if variable >= 0 and value is None:
                self.doubts.add("bad value", self.line, f"{why_not_a_number(number)}; skipped")
            value = math.nan
        return Entry(key, variable, partner, value)

    def _fields(self, text: str, words: list[str], paired: bool) -> tuple[str, str, str]:
        """The two names and the value: the way to part them under which most names are known."""
        if not self._blanks and len(words) <= 3 + paired and words[-1] != _NO_PARTNER:
            rest = [*words[1:], "", ""]
            return (rest[0], rest[1], rest[2]) if paired else (rest[0], "", rest[1])
        best, most = ("", "", ""), -1
        for fields in _partings(text, paired):
            name, row, _ = fields
            known = (name in self.columns or (not paired and name in self.rows)) + (
                row in self.rows if paired else True
            )
            if known == 2:
                return fields
            if known > most:
                best, most = fields, known
        return best


def _partings(text: str, paired: bool) -> Iterator[tuple[str, str, str]]:
    """The fixed columns if the line keeps to them, then each way to part it at its blanks."""
    card = text.expandtabs()
    if not (card[:1] + card[3:4] + card[12:14] + card[22:24]).strip():
        row = card[14:22].strip()
        if paired or row in ("", _NO_PARTNER):
            yield card[4:12].strip(), row, card[24:].strip()
    spans = [word.span() for word in re.finditer(r"\S+", text) if word[0] != _NO_PARTNER]
    spans = spans[1 : _MAX_WORDS + 1]

    def joined(first: int, end: int) -> str:
        return text[spans[first][0] : spans[end - 1][1]] if first < end else ""

    count = len(spans)
    for end in count - 1, count:  # with a value, and without
        for middle in range(1, end) if paired else [end]:
            if middle > 0:
                yield joined(0, middle), joined(middle, end), joined(end, count)
