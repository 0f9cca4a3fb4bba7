"""What to say of a data line that has no flawless reading."""

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.codes import BoundType, Flaw, RowType, Section
from pysnopt_cli.formats.mps.headings import KEYWORDS
from pysnopt_cli.formats.names import suggestion
from pysnopt_cli.formats.numbers import why_not_a_number

_SHAPES = {
    Section.ROWS: "TYPE ROW",
    Section.COLUMNS: "COLUMN ROW VALUE [ROW VALUE]",
    Section.RHS: "[SET] ROW VALUE [ROW VALUE]",
    Section.RANGES: "[SET] ROW VALUE [ROW VALUE]",
    Section.BOUNDS: "TYPE [SET] COLUMN VALUE",
    Section.QUADRATIC: "COLUMN COLUMN VALUE",
}
_DOUBTS = {
    Flaw.EXTRA_TEXT: ("extra text", "the text after the last field is skipped"),
    Flaw.BLANK_VALUE: ("blank value", "a value is missing, and is read as 0"),
    Flaw.LONE_NAME: ("lone name", "this is read as one column's name, with no entries"),
}


def complain(
    doubts: Doubts, number: int, section: Section, line: str, flaws: int, culprit: str
) -> None:
    """Warn of a line that can be read by a rule, and raise for one that cannot."""
    words = line.split()
    is_fatal = flaws >= Flaw.BAD_KEY
    if line[0] not in " \t" and len(words) <= (2 if is_fatal else 1) and len(words[0]) > 2:
        hint = suggestion(words[0], sorted(KEYWORDS))
        if hint or len(words) == 1:
            raise doubts.fault(number, f"{quoted(words[0])} is not a section of MPS{hint}")
    if is_fatal:
        raise doubts.fault(number, _cause(section, words, flaws, culprit))
    for flaw, (kind, text) in _DOUBTS.items():
        if flaws & flaw:
            doubts.add(kind, number, text)


def _cause(section: Section, words: list[str], flaws: int, culprit: str) -> str:
    shape = f"a line of this section has the form {_SHAPES[section]}"
    if flaws & Flaw.BAD_SHAPE:
        return f"{quoted(' '.join(words))} cannot be read: {shape}"
    if flaws & Flaw.BAD_KEY:
        kind, keys = ("row", RowType) if section == Section.ROWS else ("bound", BoundType)
        return f"{quoted(culprit)} is not a {kind} type: use one of {', '.join(keys.__members__)}"
    cause = why_not_a_number(culprit)
    return f"{cause}; {shape}" if flaws & Flaw.UNKNOWN_NAME else cause
