"""CPLEX LP files: `sections` parses the text into tables, and `build` gives them meaning."""

import re

from pysnopt_cli.formats.source import BLOCK_SIZE, Source, split_suffix

SENSE = rb"(?:max|min)(?:imi[sz]e|imum)?"
SUBJECT_TO = rb"subject[ \t]+to|such[ \t]+that|s\.t\.?|st\.?"

_NOT_ASCII = bytes([0, *range(128, 256)])  # with what byte-order marks and UTF-16 add to it
_AS_LINES = bytes.maketrans(b"\r", b"\n")


def is_lp(source: Source) -> bool:
    """Whether an input begins like an LP file, or is named like one and is not MPS."""
    is_named = split_suffix(source.path)[1] == ".lp"
    if is_named and re.match(rb"(?i)(?:\s|\\.*\n)*+%s[ \t\r]*\n" % SENSE, source.head):
        return True  # as programs write it
    head = b"\n" + source.head.translate(_AS_LINES, _NOT_ASCII).lower()
    rows = re.search(rb"\n[ \t]*rows[ \t]*(?:[\n*$]| {8})", head)
    above = head[: rows.start() + 1] if rows else head
    sense = re.search(rb"\n[ \t]*%s[\s:\\]" % SENSE, above)
    if sense and re.search(rb"\n[ \t]*(?:%s)[\s:\\]" % SUBJECT_TO, above[sense.end() - 1 :]):
        return not (rows and re.search(rb"\n[ \t]*columns\s", head[rows.end() - 1 :]))
    if rows or not sense:
        return is_named and not rows
    is_first = not re.search(rb"\n[ \t]*[^\s\\]", above[: sense.start()])
    return is_named or is_first or len(source.head) == BLOCK_SIZE  # the objective may be long
