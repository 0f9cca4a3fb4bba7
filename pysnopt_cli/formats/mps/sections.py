"""The outline of an MPS file: its headings, its markers and its end. Data lines are compiled."""

import re
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps import headings
from pysnopt_cli.formats.mps.codes import Flaw, RowType, Section
from pysnopt_cli.formats.mps.kernels import Scanner
from pysnopt_cli.formats.mps.records import Goal, QuadraticHeading, Records, Sections, Stated
from pysnopt_cli.formats.names import Names
from pysnopt_cli.formats.numbers import parse_real
from pysnopt_cli.formats.source import Source
from pysnopt_cli.formats.text import text_blocks, without_sequence_number
from pysnopt_cli.model.complaints import InputError

MAX_TITLE_LINES = 10_000

_MARKS = ("INTORG", "INTEND", "SOSORG", "SOSEND")
_CUT_SHORT = "the file ends here with no ENDATA line, so it may have been cut short"


def scan_sections(
    source: Source, doubts: Doubts, echo: Callable[[str], None] | None = None, echoed: int = 0
) -> Sections:
    """Scan up to ENDATA. The first `echoed` lines also go to `echo`."""
    blocks = text_blocks(source)
    head = next(blocks, b"")
    outline = _Outline(doubts)
    try:
        outline.scan(chain([head], blocks), echo, echoed)
    except InputError as error:
        if Section.ROWS in outline.seen or not head:
            raise
        from pysnopt_cli.formats.kinds import guess_kind

        kind = guess_kind(head)
        if kind is None or "MPS model" in kind:
            raise
        raise doubts.fault(None, f"this is not an MPS model; it seems to be {kind}") from error
    return outline.finish()


class _Outline:
    """Follows the sections, and decides on each line that the scanner has doubts about."""

    def __init__(self, doubts: Doubts) -> None:
        self.doubts = doubts
        self.scanner = Scanner()
        self.sections = Sections()
        self.sections.quadratic_headings = []
        self.sections.goals, self.sections.markers = {}, []
        self.section = Section.OTHER
        self.seen: set[Section] = set()
        self.awaited = ""  # the keyword whose value the next line gives
        self.indent = 0  # of the headings
        self.title_lines = 0
        self.has_markers = False

    def scan(
        self, blocks: Iterator[bytes], echo: Callable[[str], None] | None, echoed: int
    ) -> None:
        scanner, has_text = self.scanner, False
        for block in blocks:
            lines_before = scanner.line
            has_text = has_text or bool(block.strip())
            try:
                used = scanner.scan(block, self.review)
            except OverflowError:
                raise self.fault("the model is past the limit of 32-bit indices") from None
            except InputError:
                if scanner.line == lines_before + block.count(b"\n") and not next(blocks, None):
                    self.refuse_cut_line(block)
                raise
            if echo and lines_before < echoed:
                for line in block[:used].split(b"\n")[:-1][: echoed - lines_before]:
                    echo(line.decode())
            if scanner.finished:
                return self.look_past_end(block[used:])
        if not has_text:
            raise self.doubts.fault(None, "the file is empty")
        if Section.ROWS not in self.seen:
            raise self.doubts.fault(None, "this is not an MPS model: it has no ROWS section")
        raise self.fault(_CUT_SHORT)

    def finish(self) -> Sections:
        found, scanner = self.sections, self.scanner
        found.regular = scanner.records[Section.COLUMNS].is_regular(scanner.rows.count)
        found.row_names, found.set_names, found.unknown_names = (
            Names(*table.contents()) for table in (scanner.rows, scanner.sets, scanner.unknown)
        )
        found.rows, found.entries, found.rhs, found.ranges, found.bounds, found.quadratic = map(
            Records.taken_from, scanner.records
        )
        found.listed_columns = scanner.columns.count
        if len(found.unknown_names) and len(found.quadratic):
            self.declare_quadratic_columns()
        found.column_names = Names(*scanner.columns.contents())
        return found

    def declare_quadratic_columns(self) -> None:
        """HiGHS and SCIP leave a column out of COLUMNS if it has only quadratic terms."""
        found = self.sections
        named = np.concatenate([found.quadratic.owner, found.quadratic.target])
        number = -2 - np.arange(len(found.unknown_names), dtype=np.int32)
        for k in np.unique(-2 - named[named < 0]).tolist():
            number[k] = self.scanner.columns.enter(found.unknown_names[k].encode())
        for columns in found.quadratic.owner, found.quadratic.target, found.bounds.target:
            unknown = columns < 0
            columns[unknown] = number[-2 - columns[unknown]]

    def review(self, raw: bytes, flaws: int, culprit: bytes) -> bool:
        """Act on a line that is not plainly data. True has it recorded as data after all."""
        line = raw.decode()
        words = without_sequence_number(line).split()
        if not words:
            return False
        if words[0][0] in "*$" and self.is_comment(words, flaws):
            self.comment(words)
        elif self.is_heading(line, words):
            self.heading(line, words)
        elif self.section == Section.OTHER:
            self.loose_line(words)
        elif self.marker(line, words, flaws) or self.goal(words):
            pass
        elif flaws == Flaw.UNKNOWN_NAME or (not flaws and line[0] in " \t"):
            return True
        else:
            from pysnopt_cli.formats.mps.mistakes import complain

            complain(self.doubts, self.scanner.line, self.section, line, flaws, culprit.decode())
            return True
        return False

    def is_comment(self, words: list[str], flaws: int) -> bool:
        """Names may start with `*` or `$` too, and a faulty entry of one must not be lost."""
        if len(words) == 1 or len(words[0]) == 1 or words[0].startswith("*SENSE:"):
            return True
        return flaws != Flaw.UNKNOWN_NAME and self.scanner.rows.number(words[1].encode()) < 0

    def is_heading(self, line: str, words: list[str]) -> bool:
        if Section.ROWS in self.seen:
            return headings.is_later_heading(line, words, self.section, self.indent)
        return headings.is_first_heading(words)

    def comment(self, words: list[str]) -> None:
        if words[0].startswith("*SENSE:"):
            text = "".join(words).removeprefix("*SENSE:")
            self.sections.sense_comment = Stated(text, self.scanner.line)

    def heading(self, line: str, words: list[str]) -> None:
        keyword, given = words[0].upper(), headings.argument(line)
        if self.awaited:
            raise self.fault(f"{self.awaited} has no value before this section starts")
        self.section = Section.OTHER
        if keyword in headings.DATA_SECTIONS:
            self.section = headings.DATA_SECTIONS[keyword]
            if keyword == "ROWS":
                self.indent = headings.indent(line)
        elif keyword in headings.MORE_ROWS:
            self.section = Section.ROWS
        elif keyword in headings.QUADRATIC:
            self.section = Section.QUADRATIC
            row = given if keyword in ("QSECTION", "QCMATRIX") else ""
            first = self.scanner.records[Section.QUADRATIC].count
            heading = QuadraticHeading(keyword, row, self.scanner.line, first)
            self.sections.quadratic_headings.append(heading)
        elif keyword in headings.OBJECTIVE:
            self.awaited = keyword
            if given and (keyword == "OBJNAME" or given[0] != "*"):
                self.loose_line([given])
        elif keyword == "NAME":
            if Section.ROWS in self.seen:
                raise self.fault("a second model starts here, but the first has no ENDATA line")
            self.sections.name = headings.problem_name(line)
        elif keyword == "ENDATA":
            if Section.COLUMNS not in self.seen:
                raise self.fault("the model ends here, but it has no COLUMNS section")
            self.scanner.finished = True
        else:
            raise self.fault(
                f"section {keyword}: {headings.UNSUPPORTED[keyword]} are not supported"
            )
        self.seen.add(self.section)
        self.scanner.enter(self.section)

    def loose_line(self, words: list[str]) -> None:
        """A line outside the data sections: the objective's sense or name, or a title."""
        line = self.scanner.line
        if self.awaited:
            setattr(self.sections, headings.OBJECTIVE[self.awaited], Stated(" ".join(words), line))
            self.awaited = ""
        elif Section.ROWS in self.seen:
            raise self.fault(f"{quoted(words[0])} stands where a section's name should")
        else:
            self.title_lines += 1
            if self.title_lines > MAX_TITLE_LINES:
                cause = f"this is not an MPS model: no ROWS in its first {MAX_TITLE_LINES:,} lines"
                raise self.doubts.fault(None, cause)
            text = f"{quoted(' '.join(words))} is above ROWS and is no section, so it is skipped"
            after_name = Section.OTHER in self.seen
            kind = "text above ROWS" if after_name else "title"
            self.doubts.add(kind, line, text, harmless=not after_name)

    def goal(self, words: list[str]) -> bool:
        """Act on the line, if it is Gurobi's `N ROW PRIORITY WEIGHT TOLERANCE TOLERANCE`."""
        if self.section != Section.ROWS or len(words) != 6 or words[0].upper() != "N":
            return False
        numbers = [number for word in words[2:] if (number := parse_real(word)) is not None]
        if len(numbers) < 4:
            return False
        row = self.scanner.declare_row(RowType.N, words[1].encode())
        self.sections.goals.setdefault(row, Goal(numbers[1], self.scanner.line))
        return True

    def marker(self, line: str, words: list[str], flaws: int) -> bool:
        """Act on the line, if it is a marker. In the fixed columns, one looks like two entries."""
        if self.section != Section.COLUMNS:
            return False
        bare = [word.strip("'\"\u2018\u2019").upper() for word in words]
        after = bare[bare.index("MARKER") + 1 :] if "MARKER" in bare else []
        if not any(word in _MARKS for word in after):
            return False
        if flaws < Flaw.BAD_NUMBER:
            if not flaws & Flaw.BLANK_VALUE:  # entries in rows that have such names
                return False
            if name := line.expandtabs()[headings.OWNER_FIELD].strip():
                self.sections.markers.append((self.scanner.columns.count, name))
        if "SOSORG" in bare:
            raise self.fault("marker SOSORG: special ordered sets are not supported")
        if "INTORG" in bare and not self.has_markers:
            self.has_markers = True
            text = "integer columns start here; they are solved as continuous"
            self.doubts.add("integer columns", self.scanner.line, text)
        return True

    def look_past_end(self, rest: bytes) -> None:
        """Old versions of CPLEX wrote the quadratic part as a second model."""
        if b"Q" in rest and re.match(rb"\s*(NAME.*\n)?(QMATRIX|QUADOBJ|QSECTION)", rest):
            text = "a quadratic section follows ENDATA and is skipped: move it above this line"
            self.doubts.add("text after ENDATA", self.scanner.line, text)

    def refuse_cut_line(self, last_block: bytes) -> None:
        """A fault in the very last line has a plainer cause, unless that line is ENDATA."""
        last_line = last_block[:-1].rpartition(b"\n")[2]
        if Section.ROWS in self.seen and last_line.upper().split()[:1] != [b"ENDATA"]:
            raise self.fault(_CUT_SHORT) from None

    def fault(self, cause: str) -> InputError:
        return self.doubts.fault(self.scanner.line, cause)
