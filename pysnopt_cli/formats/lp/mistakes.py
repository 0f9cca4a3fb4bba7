"""What to say of an LP file that cannot be parsed."""

import re

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.kinds import OTHER_ALGEBRA, seems_to_be
from pysnopt_cli.formats.lp.headings import SPELLINGS
from pysnopt_cli.formats.names import suggestion
from pysnopt_cli.formats.numbers import why_not_a_number

SEMICOLON = f"a statement ends with a semicolon, so the file seems to be {OTHER_ALGEBRA}"
_CONTEXT = 200  # bytes on either side of the place


def explain(text: bytes, position: int, at_heading: bool, expected: str) -> str:
    """The cause, where the text at a position is not what was expected."""
    if position == len(text) or (not at_heading and text.find(b"\n", position) == len(text) - 1):
        if re.search(rb";[ \t]*\n", text[-_CONTEXT:]):
            return SEMICOLON
        if not re.search(rb"(?i)\bend\s*\Z", text[-_CONTEXT:]):
            return "the file ends here with no End line, so it may have been cut short"
    *earlier, before = (
        text[max(position - _CONTEXT, 0) : position].decode(errors="ignore").split("\n")
    )
    after = re.split(r"[\n\\]", text[position : position + _CONTEXT].decode(errors="ignore"))[0]
    word = next(iter(after.split()), "")
    if (before + after).rstrip().endswith(";"):
        return SEMICOLON
    if "->" in after:
        return "indicator constraints are not supported"
    if number := re.match(r"[\d.]+,[\d.,]*\d|\d*\.\d*\.[\d.]*", word):
        return why_not_a_number(number[0])
    if re.search(r"(?i)(?<![^-+\s])(nan|inf|infinity)\s+$", before):
        return f"a coefficient cannot be {quoted(before.split()[-1])}"
    hints = (_near_heading(line) for line in (before + after, *earlier[-1:]))
    return f"expected {expected}, but found {quoted(after.strip())}{next(filter(None, hints), '')}"


def _near_heading(line: str) -> str:
    hint = suggestion(line.strip(), SPELLINGS)
    return "" if line.strip().casefold() in hint.casefold() else hint


def why_no_objective(text: bytes, has_constraints: bool) -> str:
    if not text.strip():
        return "the file is empty"
    cause = "no line starts with Minimize or Maximize"
    if has_constraints:
        return f"{cause} above the constraints"
    return f"this is not an LP model: {cause}{seems_to_be(text)}"
