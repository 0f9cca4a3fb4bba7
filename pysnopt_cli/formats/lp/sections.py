"""The outline of an LP file: its title, its headings and its end. Statements are compiled.

A row without a label is `c` and its number, and a label's second use gets `_2`. Under the comment
that Gurobi writes at the top, a name may hold `+` and `-`; under HiGHS's, it may start with a
digit. HiGHS's `1 <= 7` is refused if both are columns and nothing else tells which is bounded.

These draw a warning: a variable twice in a row (summed); a negative upper bound (unlike in MPS, the
lower bound stays 0); an objective's brackets without `/ 2` (not halved); a name like `x/2`; and a
name in no row that differs from another only in case.
"""

import io
import re
from collections.abc import Callable

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.lp import SENSE, SUBJECT_TO, headings
from pysnopt_cli.formats.lp.kernels import Cursor, Statements, UnexpectedError
from pysnopt_cli.formats.mps.codes import BoundType
from pysnopt_cli.formats.mps.records import Goal
from pysnopt_cli.formats.mps.sections import MAX_TITLE_LINES
from pysnopt_cli.formats.numbers import parse_real
from pysnopt_cli.formats.source import Source
from pysnopt_cli.formats.text import text_blocks

MAX_LINE_LENGTH = 1 << 26  # bytes: some programs write a whole objective on one line

_LISTS = {"general": BoundType.LI, "binary": BoundType.BV, "semi": BoundType.SC}
_SENSE_LINE = re.compile(rb"^[ \t]*(%s)(?=[\s:\\])" % SENSE, re.IGNORECASE | re.MULTILINE)
_SUBJECT_TO_LINE = re.compile(rb"^[ \t]*(?:%s)[\s:\\]" % SUBJECT_TO, re.IGNORECASE | re.MULTILINE)
_NOTHING_MORE = re.compile(rb"[ \t]*[\n\\]")
_ATTRIBUTE = re.compile(rb"(priority|weight|abstol|reltol)[ \t]*=[ \t]*(\S+)", re.IGNORECASE)
# What word processors make of operators. A dash inside a word may belong to a name.
_TYPOGRAPHY = {
    "\u2212|(?<![^\\s:=<>])[\u2010-\u2015]": "-",
    "[\u2264\u2a7d]": "<=",
    "[\u2265\u2a7e]": ">=",
}


def read_text(source: Source, echo: Callable[[str], None] | None, echoed: int) -> bytes:
    """The whole text. Its first `echoed` lines also go to `echo`."""
    whole = io.BytesIO()
    for block in text_blocks(source, MAX_LINE_LENGTH):
        if echo and echoed:
            for line in block.split(b"\n", echoed)[:-1]:
                echo(line.decode())
                echoed -= 1
        if not block.isascii():
            text = block.decode()
            for typeset, plain in _TYPOGRAPHY.items():
                text = re.sub(typeset, plain, text)
            block = text.encode()
        whole.write(block)
    return whole.getvalue()


class Outline:
    """Follows the sections. After `parse`, `statements` has the tables."""

    def __init__(self, text: bytes, doubts: Doubts) -> None:
        self.text, self.doubts = text, doubts
        self._start = self._find_objective()
        self._indent = self._indent_at(self._start)
        self._section = "objective"
        self.preamble = headings.read_preamble(text[: self._start].decode())
        self.maximize = text[self._start : self._start + 3].lower() == b"max"
        self.goals: dict[int, Goal] = {}

    def parse(self) -> Statements:
        cursor = Cursor(self.text, headings.FIRST_WORDS, self._is_heading)
        cursor.digits_start_names = self.preamble.by_highs
        cursor.signs_in_names = self.preamble.by_gurobi
        statements = Statements(cursor)
        self._columns = statements.terms.columns
        try:
            self._read_objectives(cursor, statements)
            while self._read_section(cursor, statements):
                pass
        except OverflowError:
            cause = "the model is past the limit of 32-bit indices"
            raise self.doubts.fault(cursor.line, cause) from None
        except UnexpectedError as error:
            from pysnopt_cli.formats.lp.mistakes import explain

            cause = explain(self.text, cursor.position, cursor.stopped, str(error))
            raise self.doubts.fault(cursor.line, cause) from None
        return statements

    def _find_objective(self) -> int:
        """A title may begin with `Minimize` too, so a keyword alone on its line is preferred."""
        text = self.text
        first = _SENSE_LINE.search(text)
        if not first or _SUBJECT_TO_LINE.search(text, 0, first.start()):
            from pysnopt_cli.formats.lp.mistakes import why_no_objective

            has_constraints = bool(_SUBJECT_TO_LINE.search(text))
            raise self.doubts.fault(None, why_no_objective(text, has_constraints))
        if not self._stands_alone(first):
            constraints = _SUBJECT_TO_LINE.search(text)
            later = _SENSE_LINE.finditer(text, 0, constraints.start() if constraints else len(text))
            first = next(filter(self._stands_alone, later), first)
        self._skip_title(text[: first.start()])
        return first.start(1)

    def _stands_alone(self, sense: re.Match[bytes]) -> bool:
        heading = headings.HEADING.match(self.text, sense.start(1))
        return bool(heading and _NOTHING_MORE.match(self.text, heading.end()))

    def _skip_title(self, above: bytes) -> None:
        count = 0
        for number, line in enumerate(io.BytesIO(above), 1):
            if not (title := line.partition(b"\\")[0].strip()):
                continue
            count += 1
            if count > MAX_TITLE_LINES:
                cause = f"not an LP model: no objective in its first {MAX_TITLE_LINES:,} lines"
                raise self.doubts.fault(None, cause)
            text = f"{quoted(title.decode())} is above the objective, so it is skipped"
            is_algebra = bool(re.search(rb"[<>]=|\w:.*[-+] *[\w.]+ +[a-zA-Z].*[-+]", title[:200]))
            self.doubts.add(
                "algebra above" if is_algebra else "title", number, text, not is_algebra
            )

    def _indent_at(self, position: int) -> int:
        return position - self.text.rfind(b"\n", 0, position) - 1

    def _is_heading(self, position: int) -> bool:
        heading = headings.HEADING.match(self.text, position)
        if not heading:
            return False
        is_column = self._columns.number(heading[0]) >= 0 and (
            self._indent_at(position) > self._indent
            or not _NOTHING_MORE.match(self.text, heading.end())
        )
        return headings.starts_section(heading, self._section, is_column)

    def _read_objectives(self, cursor: Cursor, statements: Statements) -> None:
        heading = headings.HEADING.match(self.text, self._start)
        assert heading
        cursor.move_to(heading.end())
        while True:
            line, label, weight = cursor.line, cursor.take_label(), 1.0
            while heading["several"] and (given := _ATTRIBUTE.match(self.text, cursor.position)):
                if (number := parse_real(given[2].decode())) is None:
                    raise UnexpectedError(f"a number for {given[1].decode()}")
                weight = number if given[1].lower() == b"weight" else weight
                cursor.move_to(given.end())
            if heading["several"]:
                self.goals[statements.rows.count] = Goal(weight, line)
            statements.read_objective(label)
            if cursor.stopped:
                break
            if not heading["several"]:
                raise UnexpectedError("Subject To above the first constraint")
        if line := statements.terms.undivided_line:
            text = "these brackets lack the usual '/ 2', and their terms count in full"
            self.doubts.add("undivided brackets", line, text)

    def _read_section(self, cursor: Cursor, statements: Statements) -> bool:
        """Read the section at whose heading the cursor has stopped. False at the end."""
        heading, line = headings.HEADING.match(self.text, cursor.position), cursor.line
        if not heading:
            raise UnexpectedError("End")
        self._section = kind = headings.kind_of(heading)
        cursor.move_to(heading.end())
        if kind == "constraints":
            statements.read_constraints()
        elif kind == "bounds":
            statements.read_bounds()
        elif kind in _LISTS:
            statements.read_list(_LISTS[kind])
        elif kind == "objective":
            raise self.doubts.fault(line, "a second objective starts here, before End")
        elif kind == "end":
            if cursor.position < len(self.text):
                rest = self.text[cursor.position :]
                has_algebra = b"=" in rest or bool(re.search(rb"(?im)^[ \t]*end[ \t]*$", rest))
                text = "this follows End, and is skipped"
                self.doubts.add("text after End", cursor.line, text, harmless=not has_algebra)
            return False
        elif not cursor.stopped:
            raise self.doubts.fault(line, f"{headings.UNSUPPORTED[kind]} are not supported")
        return True
