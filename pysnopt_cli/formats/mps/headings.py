"""The lines that start a section, and how they are told from data."""

from pysnopt_cli.formats.mps.codes import Section
from pysnopt_cli.formats.text import without_sequence_number

DATA_SECTIONS = {section.name: section for section in Section if section < Section.QUADRATIC}
MORE_ROWS = {"LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"}
QUADRATIC = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "QUADS", "HESSIAN"}
OBJECTIVE = {"OBJSENSE": "sense", "OBJSENS": "sense", "OBJNAME": "objective_name"}
UNSUPPORTED = {
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "CSECTION": "cones",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
}
_BEFORE_ROWS = {"NAME", "ROWS", *OBJECTIVE}
KEYWORDS = {"ENDATA", *_BEFORE_ROWS, *DATA_SECTIONS, *MORE_ROWS, *QUADRATIC, *UNSUPPORTED}
OWNER_FIELD = slice(4, 12)
_NAME_FIELD = slice(14, 22)
_DATA_INDENT = 4


def is_first_heading(words: list[str]) -> bool:
    """Up to ROWS, where any other line is a title."""
    keyword = words[0].upper()
    return keyword in _BEFORE_ROWS and (keyword != "ROWS" or _stands_alone(words))


def is_later_heading(line: str, words: list[str], section: Section, usual_indent: int) -> bool:
    """After ROWS, where a column or a set may be called RHS, and data may start in column 1."""
    keyword = words[0].upper()
    if keyword not in KEYWORDS:
        return False
    if line[0] == "\t" or indent(line) >= _DATA_INDENT:
        return indent(line) == usual_indent and len(words) <= 2
    if keyword in DATA_SECTIONS:
        return _stands_alone(words) or (len(words) == 2 and section != DATA_SECTIONS[keyword])
    return _stands_alone(words) or indent(line) == usual_indent


def indent(line: str) -> int:
    return len(line) - len(line.lstrip(" \t"))


def argument(line: str) -> str:
    """What follows the keyword, unless that is a comment."""
    rest = "".join(without_sequence_number(line).split(None, 1)[1:]).strip()
    return "" if rest.startswith("$") else rest


def problem_name(line: str) -> str:
    """Columns 15 to 22 in the fixed format, where a remark may follow; else all that is given."""
    given = argument(line)
    if given and line.find(given, len("NAME")) == _NAME_FIELD.start:
        return max(line[_NAME_FIELD].strip(), given.split()[0], key=len)
    return given.removesuffix(" FREE").strip()


def _stands_alone(words: list[str]) -> bool:
    return len(words) == 1 or words[1][0] in "*$"
