"""The judge of .nl models tells good answers from bad, through either evaluator."""

import sys

import numpy as np
import pytest
from support.nl_files import MINUS, NEGATE, PLUS, nl_bytes, read_nl_bytes, square
from support.shared import ROOT

sys.path.append(str(ROOT))  # last, so that the installed package is the one tested

from benchmarks.nonlinear.judge import judge
from benchmarks.nonlinear.views import ProblemView
from benchmarks.solvers import Answer


@pytest.mark.parametrize("independent", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("status", "x", "dual", "best", "word"),
    [
        ("optimal", [0.6, 0.8], -4, 16, "best"),
        ("optimal", [0.6, 0.8], -4, 15, "solved"),
        ("optimal", [0.6, 0.8], -3, 16, "WRONG"),
        ("optimal", [-0.6, -0.8], -6, 16, "WRONG"),
        ("optimal", [0.3, 0.4], -9, 16, "WRONG"),
        ("optimal", [3.0, 4.0], 0, 16, "WRONG"),
        ("infeasible", [3.0, 4.0], 0, 16, "FALSE"),
    ],
)
def test_verdicts(tmp_path, independent, sign, status, x, dual, best, word):
    distance = (PLUS, square((MINUS, "v0", 3)), square((MINUS, "v1", 4)))
    objective = distance if sign > 0 else (NEGATE, distance)
    rows = [(PLUS, square("v0"), square("v1"))]
    data = nl_bytes(2, objective, rows, row_bounds=[(-1, 1)], maximize=sign < 0)
    problem = read_nl_bytes(tmp_path, data)
    view = ProblemView(problem)
    if independent:
        pytest.importorskip("casadi")
        from benchmarks.nonlinear import peer

        view = peer.view(tmp_path / "model.nl")
    inform = int(status == "infeasible")
    answer = Answer(status, 0.0, 0, np.array(x), np.array([sign * dual], float), inform=inform)
    assert judge(view, problem, answer, {"best_objective": str(sign * best)}).word == word
