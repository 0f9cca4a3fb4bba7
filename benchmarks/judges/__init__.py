"""Judges look at an answer's point and at the model, never at the solver's own measures."""

import math
from typing import NamedTuple

WRONG = "WRONG"
CLAIMS = ("optimal", "infeasible", "unbounded")


class Verdict(NamedTuple):
    word: str  # for the table; `WRONG` for a false claim
    solved: bool = False  # otherwise the run counts as the time limit
    objective: float = math.nan
    violation: float = math.nan
    remark: str = ""
    refusal: str = ""  # why `strict` does not accept the claim; it has no part in the rest
