"""What a file is, when it is not the kind that was asked for."""

import re

OTHER_ALGEBRA = (
    "in lp_solve's format or another algebraic one: have it written as MPS, CPLEX LP or .nl"
)
# The first pattern found in the head of the file wins.
_SIGNS = (
    (r"\Aversion https?://\S*git-lfs", "a Git LFS pointer: fetch the file with `git lfs pull`"),
    (r"\A\s*<(!doctype html|html)", "a web page: the download may have failed"),
    (r"\A\s*<\?xml", "an XML file"),
    (r"\A\s*[{\[]\s*[\"{]", "a JSON file"),
    (r"\A[gb]\d[ \d]", "an AMPL .nl model"),
    (r"^OBJ=.{0,200}M=.{0,40}N=", "a NEW BASIS file: load it with --old-basis"),
    (r"^NAME.*DUMP/LOAD", "a DUMP file: load it with --load"),
    (r"^NAME.*PUNCH/INSERT|^ X[LU] ", "a PUNCH or .bas file: load it with --insert"),
    (r"^ROWS[ \t]*$", "an MPS model"),
    (r"^(TIME|PERIODS|STOCH)\b(?![ \t]+limit)", "an SMPS time or stoch file: name the core file"),
    (
        r"^NAME.*\n(.*\n)?[ \t]*\d+( +\d+){7}[ \t]*\n[ \t]*\d+( +\d+){2}[ \t]*$",
        "in Netlib's compressed form: expand it with Netlib's `emps` program",
    ),
    (r"^[ \t]*(subject to|such that|s\.t\.|st)(?!\S)", "a model in CPLEX LP format"),
    (r"^[ \t]*(max|min)[a-z]*[ \t]*:", OTHER_ALGEBRA),
    (
        r"^[ \t]*(begin|(major|minor|iterations?|feasibility|optimality|print|scale) [a-z]+)\b",
        "a SPECS file, which goes after the model: pysnopt MODEL SPECS",
    ),
)
HEAD_SIZE = 1 << 18  # an LP file's objective may be long, and its sure sign comes after


def guess_kind(head: bytes) -> str | None:
    """Words to follow "this file seems to be", from the start of its text."""
    text = head[:HEAD_SIZE].decode(errors="replace").lstrip()
    flags = re.IGNORECASE | re.MULTILINE
    return next((kind for sign, kind in _SIGNS if re.search(sign, text, flags)), None)


def seems_to_be(head: bytes) -> str:
    """The end of a message that says what a file is not."""
    kind = guess_kind(head)
    return f"; it seems to be {kind}" if kind else ""
