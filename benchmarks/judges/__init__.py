"""Judges look at an answer's point and at the model, never at the solver's own measures.

The module `linear` judges LPs and QPs, and `nonlinear` the rest. Each has

    def judge(problem: Problem, answer: Answer, reference: dict[str, str]) -> Verdict
"""

import math
from typing import NamedTuple

WRONG = "WRONG"


class Verdict(NamedTuple):
    word: str  # for the table; `WRONG` for a false claim
    solved: bool = False  # otherwise the run counts as the time limit
    objective: float = math.nan
    violation: float = math.nan
    remark: str = ""
