"""Whether a point that violates nonlinear rows does so as little as any step from it can.

The survey is of the rows alone, combined by the multipliers of the least-squares problem.
"""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.nonlinear.moves import feasible_move
from pysnopt_cli.solver.nonlinear.survey import Survey
from pysnopt_cli.solver.nonlinear.trail import Evaluation

REMOVABLE = 1e-3  # the share of the violation that a step of a typical size may remove
CANCELLED = 1e-3  # of a column's slope: a reduced gradient that curvature or other rows undo
LADDER_RUNG, MOST_RUNGS = 8.0, 24  # the search along the other columns
MOST_SINGLES = 5  # of them that are also searched alone, the straightest first
LESS = 0.5  # of the violation: what a point that disproves the claim leaves


def is_least_violation(survey: Survey, is_cornered: bool) -> bool:
    """To first order. On a kink that proves nothing, and it counts that no step helped."""
    gate, point, n = survey.gate, survey.point, len(survey.size)
    violation = _combined_violation(survey, point.value[n:])
    if not violation > 0:
        return False
    slopes, room = point.significant_gradient, point.room
    typical = np.concatenate((survey.typical, survey.magnitudes.times(survey.typical)))
    near = (slopes * np.minimum(room, typical))[:n].max(initial=0.0)
    far = (slopes * np.minimum(room, np.concatenate((survey.span, survey.row_size)))).max()
    if near < REMOVABLE * violation and far < violation:
        return True
    functions = gate.functions
    has_kinks = functions.has_kinks or survey.evaluation.is_estimated
    tolerance = gate.control.options.major_feasibility_tolerance
    is_gross = bool((point.violation[n:] > tolerance**0.5 * survey.row_size).any())
    return is_cornered and functions.automatic_derivatives and has_kinks and is_gross


def less_violation(survey: Survey) -> Evaluation | None:
    """Search along the columns whose slopes, however slight, promise to remove the violation."""
    gate, point, x = survey.gate, survey.point, survey.evaluation.x
    n = len(x)
    violation = _combined_violation(survey, point.value[n:])
    slopes = gate.sense * point.reduced_gradient[:n]
    promising = np.abs(slopes) * point.room[:n] > REMOVABLE * violation
    promising &= np.abs(slopes) > CANCELLED * survey.slope
    columns = np.flatnonzero(promising)
    columns = columns[
        np.argsort(survey.slope[columns] / point.gradient_terms[columns], kind="stable")
    ]
    wish = -np.sign(slopes) * promising * survey.span
    singles = [wish * (np.arange(n) == column) for column in columns[:MOST_SINGLES]]
    for direction in [wish, *singles] if len(columns) > 1 else singles:
        if found := _climb_ladder(survey, direction, violation / float(-slopes @ direction)):
            return found
    return None


def _climb_ladder(survey: Survey, direction: Reals, predicted: float) -> Evaluation | None:
    """`predicted` is the length at which a straight line would leave no violation."""
    gate, x, problem = survey.gate, survey.evaluation.x, survey.gate.problem
    best, least = None, LESS * _summed_violation(survey, survey.evaluation)
    lengths = LADDER_RUNG ** np.arange(MOST_RUNGS)
    for length in sorted((*lengths[lengths < LADDER_RUNG * predicted], predicted)):
        move = (x + length * direction).clip(problem.lower[: len(x)], problem.upper[: len(x)]) - x
        move = feasible_move(survey, move, ignored_rows=gate.nonlinear_rows)
        if not move.any() or not (found := gate.explore(x + move, derivatives=False)):
            break
        if (left := _summed_violation(survey, found)) < least:
            best, least = found, left
        elif best:
            break
    return best


def _combined_violation(survey: Survey, activity: Reals) -> float:
    problem, n = survey.gate.problem, len(survey.size)
    nearest = activity.clip(problem.lower[n:], problem.upper[n:])
    return float(survey.gate.sense * survey.duals @ (nearest - activity))


def _summed_violation(survey: Survey, at: Evaluation) -> float:
    """Of the rows that are violated at the survey's point. The others can be mended later."""
    problem, n, activity = survey.gate.problem, len(at.x), survey.gate.activity(at)
    excess = np.abs(activity.clip(problem.lower[n:], problem.upper[n:]) - activity)
    return float(np.abs(survey.duals) @ excess)
