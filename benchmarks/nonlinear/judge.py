"""The judge of .nl models.

best        solved, and no worse than the reference's best objective by 1e-4 max(1, its size)
solved      inform 0 or 4, with no violation above 1e-4
inexact     the same informs, with a larger violation
infeasible  inform 1; FALSE if the reference has a feasible point
WRONG       inform 0 at a point that is not stationary or is grossly infeasible, or that is not
            at the best of a convex model; or a claim against the reference that linear algebra
            could have settled
"""

from typing import NamedTuple

import numpy as np

from benchmarks.judges import WRONG, Verdict
from benchmarks.nonlinear.views import View
from benchmarks.solvers import Answer
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem

FALSE = "FALSE"
VIOLATION = 1e-4
OBJECTIVE = 1e-4
STATIONARITY = 1e-3
KINK_DISTANCE = 1e-6  # relative: a kink this near is one that the point is on


class Measures(NamedTuple):
    objective: float
    best: float  # the reference's, or NaN
    violation: float
    gap: float
    is_gross: bool  # the violation, beside the largest variable
    is_stationary: bool
    is_best: bool  # by the objective alone

    def __str__(self) -> str:
        objectives = f"f {self.objective:.8g} (best {self.best:.8g})"
        return f"{objectives}, violation {self.violation:.0e}, gap {self.gap:.0e}"


def judge(
    view: View, problem: Problem, answer: Answer, reference: dict[str, str], convex: bool = False
) -> Verdict:
    """`problem` says only what kind of model it is. All values come from the view."""
    best = float(reference.get("best_objective") or "nan")
    if answer.status in ("infeasible", "unbounded") and not np.isnan(best):
        settled = not problem.functions and (answer.status == "infeasible" or not problem.quadratic)
        word = WRONG if settled else FALSE if answer.status == "infeasible" else answer.status
        return Verdict(word, remark=f"{answer.status}, but the reference has {best:.8g}")
    if answer.x is None or answer.duals is None:
        return Verdict(answer.status)

    point = measure(view, problem, answer, reference)
    found = Verdict(answer.status, False, point.objective, point.violation, str(point))
    if answer.status != "optimal" and answer.inform != 4:
        return found
    if answer.inform == 0 and (point.is_gross or not point.is_stationary):
        return found._replace(word=WRONG)
    if answer.inform == 0 and convex and not point.is_best:
        return found._replace(word=WRONG, remark=f"above the optimum of a convex model: {point}")
    if not (point.violation <= VIOLATION and np.isfinite(point.objective)):
        return found._replace(word="inexact")
    if not point.is_best:
        return found._replace(word="solved", solved=True)
    return found._replace(word="best", solved=True, remark="inform 4" * (answer.inform == 4))


def measure(view: View, problem: Problem, answer: Answer, reference: dict[str, str]) -> Measures:
    assert answer.x is not None and answer.duals is not None
    best = float(reference.get("best_objective") or "nan")
    with np.errstate(all="ignore"):
        objective, activity, reduced = view.at(answer.x, answer.duals)
        value = np.concatenate([answer.x, activity])
        violation = float(np.maximum(view.lower - value, value - view.upper).max(initial=0.0))
        plain_gap = _gap(view, value, np.concatenate([reduced, answer.duals]))
        gap = plain_gap / max(1.0, abs(objective), np.abs(answer.duals).max(initial=0.0))
        excess = best - objective if view.maximize else objective - best
        return Measures(
            objective,
            best,
            violation,
            gap,
            is_gross=not violation <= VIOLATION * np.abs(answer.x).max(initial=1.0),
            is_stationary=gap <= STATIONARITY or _on_kink(view, problem, answer, plain_gap),
            is_best=not excess > OBJECTIVE * max(1.0, abs(best)),
        )


def _gap(view: View, value: Reals, reduced: Reals) -> float:
    """The largest reduced gradient times min(1, the distance to the bound it points to)."""
    downhill = -reduced if view.maximize else reduced
    room = np.clip(np.where(downhill > 0, value - view.lower, view.upper - value), 0.0, 1.0)
    room[view.lower == view.upper] = 0.0
    return float(np.where(room == 0, 0.0, np.abs(reduced) * room).max(initial=0.0))


def _on_kink(view: View, problem: Problem, answer: Answer, gap: float) -> bool:
    """Whether the model has kinks, and its reduced gradient jumps right beside the point."""
    if not (problem.functions and problem.functions.has_kinks):
        return False
    assert answer.x is not None and answer.duals is not None
    direction = np.random.default_rng(0).normal(size=len(answer.x))
    step = KINK_DISTANCE * (1 + np.abs(answer.x)) * direction
    beside = [view.at(answer.x + side * step, answer.duals)[2] for side in (-1, 1)]
    return not np.abs(beside[0] - beside[1]).max() <= gap / 2
