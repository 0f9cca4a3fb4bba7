"""The grade of an answer that has been taken back to the original units.

A nonlinear model is
solved   if inform is 0 or 4, no violation exceeds 1e-4 max(1, the largest variable), and the point
         is at the best or stationary
WRONG    after any other inform 0, and any inform 1 or 2

An LP or a QP is right or WRONG as `judges.linear` has it. Every other run has failed.
"""

import numpy as np

from benchmarks.judges import WRONG, Verdict, linear
from benchmarks.nonlinear.judge import measure
from benchmarks.nonlinear.views import ProblemView
from benchmarks.solvers import Answer
from pysnopt_cli.model.problem import Problem

FAILED = "failed"
EITHER_VERDICT = "both right"  # in the reference's note on a model that is only just infeasible


def grade_nonlinear(problem: Problem, answer: Answer, reference: dict[str, str]) -> Verdict:
    if answer.x is None or answer.duals is None:
        return Verdict(WRONG if answer.inform in (0, 1, 2) else FAILED, remark=answer.message)
    point = measure(ProblemView(problem), problem, answer, reference)
    found = Verdict(FAILED, False, point.objective, point.violation)
    if answer.inform not in (0, 4):
        word = WRONG if answer.inform in (1, 2) else FAILED
        return found._replace(word=word, remark=f"{answer.message}: {point}")
    if point.is_gross:
        fault = "not feasible"
    elif not (np.isfinite(point.objective) and (point.is_best or point.is_stationary)):
        fault = "not stationary"
    else:
        return found._replace(
            word="solved", solved=True, remark="" if point.is_best else f"{point}"
        )
    return found._replace(word=WRONG if answer.inform == 0 else FAILED, remark=f"{fault}: {point}")


def grade_linear(problem: Problem, answer: Answer, reference: dict[str, str]) -> Verdict:
    if answer.status == "optimal" and EITHER_VERDICT in reference.get("note", ""):
        reference = {}  # which leaves the point's violations to be judged
    verdict = linear.judge(problem, answer, reference)
    if verdict.word == "marginal":
        remark = f"optimal, but it is infeasible: violation {verdict.violation:.1e}"
        return verdict._replace(word=WRONG, remark=remark)
    if verdict.solved or verdict.word == WRONG:
        return verdict
    return verdict._replace(word=FAILED, remark=verdict.remark or answer.message)
