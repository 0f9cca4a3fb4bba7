"""A second opinion on a claim, which takes nothing on the scale of the model as a whole.

The grades divide by the largest variable, the largest dual and the objective's value, and cap
distances at 1, so they suit well scaled models only. This judge holds each row, each column and
the objective on its own scale. It changes no grade: what it refuses is reported beside them.

optimal     feasible (`point`), no slope promises a gain (`slopes`), and no saddle (`saddle`)
infeasible  not feasible, and the step that the linearised rows ask for does not help (`infeasible`)
unbounded   feasible, and not in a box

It passes any local optimum. It also passes a point where the active rows' gradients are dependent
to within its tolerances and huge duals balance the objective's, as where a curve touches a bound.
"""

import numpy as np

from benchmarks.judges import CLAIMS
from benchmarks.judges.strict.infeasible import way_to_feasibility
from benchmarks.judges.strict.point import Point
from benchmarks.judges.strict.saddle import way_down
from benchmarks.judges.strict.slopes import promise
from benchmarks.nonlinear.views import View
from benchmarks.solvers import Answer
from pysnopt_cli.model.problem import Problem


def refusal(view: View, problem: Problem, answer: Answer) -> str:
    """Why the answer's claim does not hold, or "" if it may, or if there is none.

    Values and gradients are the view's. `problem` gives names, patterns and the Jacobian.
    """
    if answer.status not in CLAIMS:
        return ""
    if answer.status == "infeasible" and (answer.x is None or (view.lower > view.upper).any()):
        return ""
    if answer.x is None or not np.isfinite(answer.x).all():
        return "there is no point"
    with np.errstate(all="ignore"):
        point = Point(view, problem, answer.x)
        if answer.status == "infeasible":
            return way_to_feasibility(point)
        if answer.status == "unbounded":
            return _bounded(point)
        return _not_optimal(point, answer)


def _not_optimal(point: Point, answer: Answer) -> str:
    if not (np.isfinite(point.value).all() and np.isfinite(point.objective)):
        return "the model is undefined at the point"
    if why := point.infeasibility():
        return why
    if answer.duals is None or not np.isfinite(answer.duals).all():
        return "there are no duals"
    if point.is_on_kink(answer.duals):
        return ""
    if not (why := promise(point, answer.duals)):
        return way_down(point, point.binding(answer.duals))
    # Where no row matters, the duals are all noise, and the point needs none of them.
    none = np.zeros(len(answer.duals))
    return why if promise(point, none) else way_down(point, none)


def _bounded(point: Point) -> str:
    n = len(point.x)
    if np.isfinite([point.view.lower[:n], point.view.upper[:n]]).all():
        return "every variable has both its bounds"
    return point.infeasibility()
