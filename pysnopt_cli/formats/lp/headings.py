"""The keywords that start a section of an LP file, and the comments that say who wrote it."""

import re
from typing import NamedTuple

from pysnopt_cli.formats.lp import SENSE, SUBJECT_TO

UNSUPPORTED = {
    "sos": "special ordered sets",
    "functions": "general constraints",
    "pieces": "piecewise-linear terms",
    "scenario": "scenarios",
}
SPELLINGS = ("Minimize", "Maximize", "Subject To", "Bounds", "General", "Binary", "End")
# The first word of every heading, in lower case: the parser asks about no other.
FIRST_WORDS = b"""
    min minimize minimise minimum max maximize maximise maximum subject such s.t. s.t st. st
    lazy user bound bounds gen general generals integer integers int bin binary binaries
    semi semis sos genconstrs pwl pwlobj scenario end
""".split()

HEADING = re.compile(
    rb"""(?:
    (?P<objective>%s(?P<several>[ \t]+multi-objectives?)?)
    | (?P<constraints>%s | lazy[ \t]+constraints(?:[ \t]+[123](?=[ \t]*\n))? | user[ \t]+cuts)
    | (?P<bounds>bounds?)
    | (?P<functions>general[ \t]+constraints? | genconstrs)
    | (?P<general>gen(?:erals?)? | int(?:egers?)?)
    | (?P<binary>bin(?:ary|aries)?)
    | (?P<semi>semi-continuous | semis?)
    | (?P<sos>sos) | (?P<pieces>pwl(?:obj)?) | (?P<scenario>scenario) | (?P<end>end)
    )(?=[\s:\\])(?P<colon>[ \t]*:)?"""
    % (SENSE, SUBJECT_TO),
    re.IGNORECASE | re.VERBOSE,
)
_FOLLOWING = re.compile(rb"[ \t]*(?:(?P<nothing>[\n\\])|(?P<sign>[-+])|[<>=*^]|free\s)", re.I)
_LONGEST_LIKELY_LABEL = len("semi")


def starts_section(heading: re.Match[bytes], current: str, is_column: bool) -> bool:
    """Whether a keyword at the start of a line is not the name of a variable or of a row.

    `is_column` says that it is a variable's name so far, and is not set where the headings are.
    """
    kind, following = kind_of(heading), _FOLLOWING.match(heading.string, heading.end())
    is_alone = bool(following and following["nothing"])
    is_due = kind == "constraints" and current == "objective"
    if heading["colon"]:
        return is_due or (is_alone and len(heading[0].rstrip(b": \t")) > _LONGEST_LIKELY_LABEL)
    if is_alone or is_column:
        return not is_column
    if following and not following["sign"]:
        return False
    is_phrase = len(heading[0].split()) > 1
    return is_due or is_phrase or kind == "bounds" or (not following and kind != "objective")


def kind_of(heading: re.Match[bytes]) -> str:
    return next(kind for kind, text in heading.groupdict().items() if text)


class Preamble(NamedTuple):
    """What the comments above the objective say."""

    name: str | None
    by_highs: bool
    by_gurobi: bool
    objective_place: int  # among the rows, from 0


def read_preamble(text: str) -> Preamble:
    named = re.search(
        r"^\\(?: ?Problem name:| Model |\* (?:Source Pyomo model name=|Problem:|(?=\S+ \*\\)))(.*)",
        text,
        re.MULTILINE,
    )
    place = re.search(r"^\\ ?Objective row: ([1-9][0-9]{0,9})\s", text, re.MULTILINE)
    comments = text.lower()
    return Preamble(
        named[1].strip().removesuffix("*\\").strip() if named else None,
        "written by highs" in comments,
        "lp format - for model browsing" in comments,
        int(place[1]) - 1 if place else 0,
    )
