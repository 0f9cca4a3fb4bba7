"""Name what is behind an infeasible or unbounded end."""

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals, States
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events import Note
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.linalg.kernels import row_sums
from pysnopt_cli.solver.measurement import Measurement

MOST_NAMED = 5
MINOR_SHARE = 0.1  # of the worst violation: in small units, even that is below the tolerance


def crossed_bounds(problem: Problem) -> Indices:
    """The variables whose bounds leave them no value."""
    lower, upper = problem.lower, problem.upper
    return np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf)).astype(np.int32)


def name_crossed_bounds(problem: Problem, control: RunControl) -> bool:
    """Whether there are any."""
    lower, upper, crossed = problem.lower, problem.upper, crossed_bounds(problem)
    for variable in crossed[:MOST_NAMED]:
        control.notify(
            Note(
                f"No value of {problem.describe(variable)} lies between its lower bound "
                f"{lower[variable]:.10g} and its upper bound {upper[variable]:.10g}"
            )
        )
    return len(crossed) > 0


def name_worst_violations(point: Measurement, control: RunControl) -> None:
    problem, violation = point.problem, point.violation
    least = min(control.options.minor_feasibility_tolerance, MINOR_SHARE * violation.max(initial=0))
    for variable in np.argsort(-violation, kind="stable")[:MOST_NAMED]:
        if violation[variable] > least:
            low = point.value[variable] < problem.lower[variable]
            side = "below its lower" if low else "above its upper"
            bound = problem.lower[variable] if low else problem.upper[variable]
            control.notify(
                Note(
                    f"Infeasible: {problem.describe(variable)} is {violation[variable]:.6g} "
                    f"{side} bound of {bound:.10g}"
                )
            )


def name_unbounded_variable(
    problem: Problem, ray: Reals, state: States, control: RunControl
) -> None:
    """The nonbasic variable that drives the ray; if that is a row, the fastest column too."""
    step = np.concatenate((ray, row_sums(problem.matrix, ray)[0]))
    named = [int(np.argmax(np.abs(step) * (state != State.BASIC)))]
    if named[0] >= problem.column_count:
        named.append(int(np.argmax(np.abs(ray))))
    for variable in named:
        way = "increase" if step[variable] > 0 else "decrease"
        name = problem.describe(variable)
        control.notify(Note(f"Variable {variable + 1:5d}  can {way} indefinitely: {name}"))
