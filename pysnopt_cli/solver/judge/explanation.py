"""What to tell the user when a nonlinear run ends with no verdict."""

import numpy as np

from pysnopt_cli.solver.judge.local import Optimality, violation_excess
from pysnopt_cli.solver.nonlinear.survey import Survey

HUGE = 1e8  # of a variable, multiplier or derivative: half the digits are then lost


def explain_stall(survey: Survey) -> str:
    gate, point, x = survey.gate, survey.point, survey.evaluation.x
    options, describe = gate.control.options, gate.problem.describe
    nonlinear = point.violation[len(x) : len(x) + gate.nonlinear_rows]
    feasibility = nonlinear.max(initial=0.0) / (1 + np.abs(x).max(initial=0.0))
    optimality = point.gap.max(initial=0.0) / np.abs(survey.duals).max(initial=1.0)
    lines = [
        "No further progress is possible.",
        f"Feasible {feasibility:.1E} (tolerance {options.major_feasibility_tolerance:.1E})",
        f"Optimal  {optimality:.1E} (tolerance {options.major_optimality_tolerance:.1E})",
    ]
    ratio, worst = violation_excess(survey, is_polished=True)
    if ratio > 1:
        lines[1] += f"; on its own scale {describe(worst)} is off, by {point.violation[worst]:.1E}"
    elif (test := Optimality(survey, True)).ratio > 1:
        lines[2] += (
            f"; on its own scale {describe(test.variable)} is {test.ratio:.2G} times too steep"
        )
    return "\n ".join((*lines, f"Likely cause: {_cause(survey)}."))


def _cause(survey: Survey) -> str:
    gate, found = survey.gate, survey.evaluation
    functions, n = gate.functions, len(found.x)
    if gate.doubted_rows:
        row = min(gate.doubted_rows)
        name = "the objective" if row == gate.nonlinear_rows else gate.problem.describe(n + row)
        return f"wrong derivatives, of {name} for one; Verify level 3 lists them"
    if gate.met_undefined:
        return "the functions are undefined just beyond this point; add bounds that keep it out"
    if functions.has_kinks:
        return "a kink of abs, min, max or if; state it with extra variables and rows"
    if found.is_estimated:
        return "differences are too rough; supply derivatives, or set Function precision"
    if not functions.automatic_derivatives:
        return "wrong derivatives (try Verify level 3), or functions that are rough or imprecise"
    if np.abs(survey.duals).max(initial=0) > HUGE * np.abs(survey.point.gradient).max(initial=1.0):
        return "constraints whose gradients are dependent or zero at this point"
    sizes = np.abs(found.x).max(initial=0), survey.magnitudes.value.max(initial=0)
    if max(*sizes, abs(survey.objective)) > HUGE:
        return "poor scaling; choose units that bring variables and functions nearer to 1"
    return "rounding errors in an ill-conditioned model; rescale it, or loosen the tolerances"
