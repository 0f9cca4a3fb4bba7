"""Whether a point that violates nonlinear rows does so as little as any step from it can.

The survey is of the rows alone, combined by the multipliers of the least-squares problem.

Columns whose slopes promise more over their whole room are searched, in steps that grow by 8, and
must not halve the violation. On a kink of a .nl model it counts instead that no step helped. The
claim is refused on an asymptote: where a nonlinear column, and its term in each row that it still
affects, have grown 1,000 times beyond their sizes at the start.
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
RUNAWAY = 1e3  # times their sizes at the start: a column and its terms that nothing calls for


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


def has_run_away(survey: Survey) -> bool:
    """Whether a nonlinear column has gone so far that its terms in violated rows only cancel.

    The slopes vanish along such an asymptote, which says nothing of the region that the model is
    about. Terms that die away, as in exp(x) <= -1, and sizes that a row demands are no such case.
    """
    gate, x = survey.gate, np.abs(survey.evaluation.x)
    if not gate.trail.visits:
        return False
    first, n = gate.trail.visits[0].evaluation, len(x)
    is_far = x > RUNAWAY * np.maximum(np.abs(first.x), gate.first_typical)
    is_far[gate.nonlinear_columns :] = False
    if not is_far.any():
        return False
    activity, matrix = gate.activity(first), gate.jacobian(first)
    row_size = np.abs(activity.clip(gate.problem.lower[n:], gate.problem.upper[n:]) - activity)
    row_size += matrix.with_values(np.abs(matrix.value)).times(np.abs(first.x))
    row_size += survey.point.violation[n:]
    rows, terms = matrix.index, survey.magnitudes.value * x[gate.columns]
    has_outgrown = terms > RUNAWAY * row_size[rows]
    is_far[gate.columns[~has_outgrown & (terms > row_size[rows] / RUNAWAY)]] = False
    is_violated = (survey.point.violation[n:] > 0) & (survey.duals != 0)
    return bool((is_far[gate.columns] & has_outgrown & is_violated[rows]).any())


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
