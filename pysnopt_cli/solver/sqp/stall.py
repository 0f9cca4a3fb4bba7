"""What to tell the user when the iterations can go no further."""

import numpy as np

from pysnopt_cli.model.events import Note
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.judge.nonlinear import Errors

_HUGE = 1e8  # of a variable, multiplier or derivative: half the digits are then lost


def explain_stall(
    evaluator: Evaluator, point: Point, errors: Errors, undefined: bool, control: RunControl
) -> None:
    """`undefined` says that the last line search met a point where the model is undefined."""
    options, describe = control.options, evaluator.problem.describe
    lines = [
        "No further progress is possible.",
        f"Feasible {errors.feasibility:.1E} (tolerance {options.major_feasibility_tolerance:.1E})",
        f"Optimal  {errors.optimality:.1E} (tolerance {options.major_optimality_tolerance:.1E})",
    ]
    if errors.most_violated >= 0:
        lines[1] += f"; worst: {describe(errors.most_violated)}, by {errors.violation:.1E}"
    if errors.least_optimal >= 0:
        lines[2] += f"; worst: {describe(errors.least_optimal)}"
    lines.append(f"Likely cause: {_cause(evaluator, point, errors, undefined)}.")
    control.notify(Note("\n ".join(lines)))


def _cause(evaluator: Evaluator, point: Point, errors: Errors, undefined: bool) -> str:
    if undefined:
        return "the functions are undefined just beyond this point; add bounds that keep it out"
    if evaluator.functions.has_kinks:
        return "a kink of abs, min, max or if; state it with extra variables and rows"
    if point.is_estimated:
        return "differences are too rough; supply derivatives, or set Function precision"
    if not evaluator.functions.automatic_derivatives:
        return "wrong derivatives (try Verify level 3), or functions that are rough or imprecise"
    if errors.pi_size > _HUGE * max(1.0, np.abs(point.gradient).max()):
        return "constraints whose gradients are dependent or zero at this point"
    if max(errors.x_size, np.abs(point.jacobian).max(initial=0), abs(point.objective)) > _HUGE:
        return "poor scaling; choose units that bring variables and functions nearer to 1"
    return "rounding errors in an ill-conditioned model; rescale it, or loosen the tolerances"
