"""The judge of LPs and convex QPs.

right      the reference's status; if optimal, its objective and no violation, both to 1e-6
inexact    the right objective, and a violation that is too large for that but not gross
marginal   a point that is feasible to 1e-6, in a model that the reference calls infeasible
unchecked  a claim with no reference, at a feasible point if it is "optimal"
WRONG      any other claim of optimal, infeasible or unbounded
"""

import numpy as np

from benchmarks.arrays import to_scipy
from benchmarks.judges import CLAIMS, WRONG, Verdict
from benchmarks.solvers import Answer
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem

TOLERANCE = 1e-6
GROSS_VIOLATION = 1e-4  # times max(1, the largest variable)


def judge(problem: Problem, answer: Answer, reference: dict[str, str]) -> Verdict:
    expected = reference.get("status")
    if answer.status not in CLAIMS:
        return Verdict(answer.status)
    if answer.status != "optimal":
        if expected in (None, answer.status):
            return Verdict("right" if expected else "unchecked", solved=True)
        return Verdict(WRONG, remark=f"{answer.status}, but it is {expected}")
    if answer.x is None or not np.isfinite(answer.x).all():
        return Verdict(WRONG, remark="optimal at no point")

    objective = _objective(problem, answer.x)
    absolute, relative = _violations(problem, answer.x)
    found = Verdict("", False, objective, relative)
    if expected == "infeasible" and relative <= TOLERANCE:
        return found._replace(word="marginal")
    if expected not in (None, "optimal"):
        return found._replace(word=WRONG, remark=f"optimal, but it is {expected}")
    best = float(reference["objective"]) if expected else objective
    if not abs(objective - best) <= TOLERANCE * max(1.0, abs(best)):
        return found._replace(word=WRONG, remark=f"objective {objective:.10g}, not {best:.10g}")
    if relative > TOLERANCE:
        is_gross = absolute > GROSS_VIOLATION * np.abs(answer.x).max(initial=1.0)
        word = WRONG if is_gross else "inexact"
        return found._replace(word=word, remark=f"violation {relative:.1e}")
    return found._replace(word="right" if expected else "unchecked", solved=True)


def _objective(problem: Problem, x: Reals) -> float:
    curvature = 0.0 if problem.quadratic is None else x @ (to_scipy(problem.quadratic) @ x)
    return float(problem.constant + problem.cost @ x + curvature / 2)


def _violations(problem: Problem, x: Reals) -> tuple[float, float]:
    """The largest as it is, and the largest relative to the sizes of its terms."""
    matrix = to_scipy(problem.matrix)
    value = np.concatenate([x, matrix @ x])
    size = np.concatenate([np.abs(x), abs(matrix) @ np.abs(x)])
    excess = np.maximum(problem.lower - value, value - problem.upper)
    return float(excess.max(initial=0.0)), float((excess / np.maximum(size, 1.0)).max(initial=0.0))
