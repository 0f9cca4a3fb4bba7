"""The units in which a nonlinear model is solved, from its bounds, its point and its derivatives.

Each estimate changes with the model's own units, so the scaled model hardly depends on them. One
that is near 1 is taken to be 1: an author's choice is better than a guess from a single point.

A column's unit is its start, if that is above 1024 and the bounds are that far apart, or its tiny
bounds. For a start that is zero or tiny it is the value at which its term would match the largest
term or the violation of its rows, if that is beyond 2^14 either way. A row's steepest entry is
brought down to 100, or its terms and slack up to 1. The objective's steepest slope is brought down
to 100, or the sum of its terms up to 8. A method that is stuck or refused takes new units if the
old ones are far off, a few times at most. No unit changes a test of the judge's.
"""

import math

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.moves import displacement, feasible_move
from pysnopt_cli.solver.nonlinear.scaled import Scales
from pysnopt_cli.solver.nonlinear.survey import Survey, lower_median
from pysnopt_cli.solver.nonlinear.trail import Evaluation

NEAR_ONE = 2.0**7  # a size within this factor of 1 is left alone
LARGE_START = 2.0**10  # the same for a start, since the methods allow for a large x by themselves
DERIVED = 2.0**14  # and for a size that derivatives suggest, which a fine mesh may do wrongly
WORSE = 1.2  # the factor on the spread of the entries by which such sizes are refuted
NEGLIGIBLE = 1e-12  # of the largest column: a smaller value may be a zero but for rounding
TRIAL_MOVE, ERRATIC = 0.1, 1e3  # a size is refuted if this share of it multiplies a slope by this
STEEPEST = 100.0  # a function that is scaled down keeps derivatives of this size (as in IPOPT)
GENTLEST = 8.0  # an objective that is scaled up gets terms that add up to this
LARGEST_EQUILIBRATION = 32.0  # of a nonlinear column: the first Jacobian says little of later ones
WIDEST = 2.0**200  # a unit or its inverse; their products must not overflow

MOST_RESCALINGS = 5
MISSCALED = 64.0  # the factor by which a unit must be off for a method to begin again
MISSCALED_OBJECTIVE = 2.0**12  # the same for the objective, to which the methods adapt better
UNRESOLVED = 1e-2  # of its own slope: a reduced gradient that the method has hardly worked on
HIDDEN = 1e-3  # of the objective's variation: a gain that the method can hardly see
# A large column, such as a date, that has moved by less than its size over OFFSET, and so caused
# this share of the objective's fall, takes that move as its unit.
OFFSET, DECISIVE = 1e4, 0.1


def first_units(gate: Gate, x: Reals) -> Scales:
    """Before the functions have been called: from the start, the bounds and the linear rows."""
    matrix = gate.problem.matrix
    if gate.nonlinear_rows == matrix.row_count:
        start, rows = np.zeros(len(x) + 1, np.int32), np.ones(matrix.row_count)
        empty = SparseMatrix(len(rows), start, matrix.index[:0], matrix.value[:0])
        gate.typical[:] = _column_sizes(gate, x, empty, np.zeros(len(rows)), None)
        return _as_asked(gate, empty, rows, 1.0)
    linear = matrix.select(matrix.index >= gate.nonlinear_rows)
    violation, distance = _distances(gate, linear.times(x))
    violation[: gate.nonlinear_rows] = distance[: gate.nonlinear_rows] = 0.0
    gate.typical[:] = _column_sizes(gate, x, linear, violation, None)
    return _as_asked(gate, linear, _row_units(linear, _columns(gate), x, distance), 1.0)


def units_at(gate: Gate, at: Evaluation, steep: float, warm: bool, pushed: float = 0.0) -> Scales:
    """An objective is scaled down if derivatives exceed `steep`, and never up at a warm start.

    There the gradient is small because the point is good. A value within `pushed` units of zero
    may be one that the method has moved off its bound.
    """
    matrix, gradient = gate.jacobian(at), np.abs(gate.gradient(at)) * gate.has_objective
    violation, distance = _distances(gate, gate.activity(at))
    if not gate.rescalings:
        gate.typical[:] = _column_sizes(gate, at.x, matrix, violation, gradient, pushed)
        _refute_sizes(gate, at, matrix, gradient)
        gate.first_typical = gate.typical.copy()
    columns = _columns(gate)
    terms = gradient @ np.maximum(columns, np.abs(at.x))
    if terms < NEGLIGIBLE * abs(at.values.objective):  # a stationary start, but for rounding
        terms = 0.0
    objective = _objective_unit(gradient * columns, terms, steep)
    rows = _row_units(matrix, columns, at.x, distance)
    units = _as_asked(gate, matrix, rows, max(objective, 1.0) if warm else objective)
    if gate.control.options.scale_option:
        return _equilibrated(gate, matrix, units)
    return units


def revised_units(units: Scales, survey: Survey) -> Scales | None:
    """Better units for a point at which a method is stuck or was refused, if these are far off."""
    gate, x, n = survey.gate, survey.evaluation.x, len(survey.size)
    if gate.rescalings >= MOST_RESCALINGS or gate.control.options.scale_option in (0, 1):
        return None
    old = units.variables[:n]
    columns = np.where(
        survey.size > LARGE_START * old, survey.size, np.minimum(old, survey.typical)
    )
    last_step = np.abs(gate.trail.visits[-min(len(gate.trail.visits), 3)].evaluation.x - x)
    has_settled = (np.abs(x) > MISSCALED * last_step) & (MISSCALED * np.abs(x) < old)
    columns = np.where(has_settled & (old > 1), np.maximum(np.abs(x), 1.0), columns)
    pressing = survey.pressing_gradient()
    variation = survey.typical_variation()
    is_hidden = (pressing > UNRESOLVED * survey.slope) & (pressing * old < HIDDEN * variation)
    is_hidden &= pressing * old > np.finfo(float).eps * variation
    is_hidden &= pressing > HIDDEN * survey.first_slopes  # or it has flattened out, as exp(-x) does
    wanted = np.minimum(0.1 * variation / pressing, survey.point.room[:n])
    columns = np.where(is_hidden, np.maximum(wanted, columns), columns)
    travel = np.abs(x - gate.trail.visits[0].evaluation.x)
    is_offset = (np.abs(x) > OFFSET * travel) & (np.abs(x) > LARGE_START)
    is_offset &= survey.first_slopes * travel > DECISIVE * (survey.whole_variation() or math.inf)
    columns = np.where(is_offset, travel, columns)
    columns = _power_of_two(np.where(_is_far(columns / old, MISSCALED / 8), columns, old))

    objective, steepest = units.objective, float((survey.slope * columns).max(initial=0.0))
    if 0 < MISSCALED_OBJECTIVE * steepest < objective:
        objective = float(_power_of_two(np.float64(steepest / GENTLEST)))
    # Curvature may justify a unit in which the slopes that are left are too small for a subproblem.
    left = float((survey.point.gradient_terms[:n] * columns).max(initial=0.0))
    if MISSCALED_OBJECTIVE * max(left, 1.0) < objective:
        objective = float(_power_of_two(np.float64(max(left / GENTLEST, 1.0))))
    matrix = gate.jacobian(survey.evaluation)
    distance = np.maximum(_distances(gate, survey.point.value[n:])[1], survey.row_variation)
    rows = _row_units(matrix, columns, x, distance)
    revised = Scales(np.concatenate((columns, rows)), objective)
    change = np.append(revised.variables / units.variables, max(units.objective / objective, 1.0))
    if not _is_far(change, MISSCALED).any():
        return None
    gate.rescalings += 1
    gate.typical[:] = columns
    return revised


def _column_sizes(
    gate: Gate,
    x: Reals,
    matrix: SparseMatrix,
    violation: Reals,
    gradient: Reals | None,
    pushed: float = 0.0,
) -> Reals:
    """|x_j| here or at the model's own start, unless that is small and the rows say otherwise.

    A row says how large x_j must be for its term to match the row's largest, or its violation.
    """
    n, size = len(x), np.abs(x)
    is_residue = (size <= NEGLIGIBLE * size.max(initial=0.0)) | (size <= pushed * gate.typical)
    size = np.maximum(np.where(is_residue, 0.0, size), gate.stated_size)
    size = np.minimum(size, gate.differences.lengths)
    lower, upper = gate.problem.lower[:n], gate.problem.upper[:n]
    farthest = np.maximum(np.abs(lower), np.abs(upper))
    if n and np.minimum(size, farthest).min() * NEAR_ONE >= 1 and size.max() <= LARGE_START:
        return np.ones(n)
    is_silent = gradient is None and not len(matrix.index)  # nothing but the sizes can speak
    if is_silent and n and farthest.min() * NEAR_ONE >= 1:
        largest = size.max()
        if largest <= LARGE_START and (largest == 0 or largest * DERIVED >= 1):
            return np.ones(n)
    entries, columns = np.abs(matrix.value), matrix.entry_columns()
    rounding = (
        NEGLIGIBLE * size.max(initial=0.0) * np.bincount(matrix.index, entries, len(violation))
    )
    row_size = np.where(violation > rounding, violation, 0.0)
    np.maximum.at(row_size, matrix.index, entries * size[columns])
    matching = row_size[matrix.index] / entries
    said = (matching > 0) & (matching < np.inf)
    least, most = np.full(n, np.inf), np.zeros(n)
    np.minimum.at(least, columns[said], matching[said])
    np.maximum.at(most, columns[said], matching[said])
    if gradient is not None and (terms := gradient * size).any():
        sloped = gradient > 0
        least = np.minimum(least, lower_median(terms) / gradient, where=sloped, out=least)
        most = np.maximum(most, terms.max() / gradient, where=sloped, out=most)
    is_said = most > 0
    least = np.minimum(least, farthest)
    most = np.minimum(np.where(is_said, most, size.max(initial=0.0) or np.inf), farthest)
    is_zero = size == 0

    units = np.where(size > LARGE_START, size, 1.0)
    units = np.minimum(units, np.maximum(upper - lower, 1.0), where=lower < upper, out=units)
    is_small = (most > 0) & ((most * DERIVED < 1) | (farthest * NEAR_ONE < 1))
    units = np.where(is_small, np.maximum(np.minimum(least, most), size), units)
    units = np.where(is_zero & is_said & (least > DERIVED), least, units)
    is_derived = is_small & (farthest * NEAR_ONE >= 1) & is_zero
    if is_derived.any():  # rows that nearly hold at zero say nothing if their neighbours will move
        plain = np.where(is_derived, 1.0, units)
        touched = np.bincount(matrix.index, is_derived[columns], matrix.row_count) > 0
        rows = matrix.select(touched[matrix.index])
        if _spread(rows, units) > WORSE * (_spread(rows, plain) + 1):
            units = plain
    is_unknown = is_zero & ~is_said & (units == 1)
    if is_unknown.any():  # it is taken to be like the others, if they agree
        known = units[is_said & (lower < upper)]
        if len(known) > 1:
            like_others = min(max(1.0, known.min()), known.max())
            units[is_unknown] = np.minimum(like_others, np.maximum(farthest[is_unknown], 1.0))
    return _power_of_two(units)


def _spread(matrix: SparseMatrix, columns: Reals) -> float:
    """Of the scaled entries about their row's mean, as a sum of squared logarithms."""
    entries = np.abs(matrix.value) * columns[matrix.entry_columns()]
    rows, logs = matrix.index[entries > 0], np.log2(entries[entries > 0])
    means = np.bincount(rows, logs) / np.maximum(np.bincount(rows), 1)
    return float(np.square(logs - means[rows]).sum())


def _refute_sizes(gate: Gate, at: Evaluation, matrix: SparseMatrix, gradient: Reals) -> None:
    """A slope that is nearly zero by chance suggests a huge size. A trial move shows that."""
    if gate.typical.max(initial=0.0) <= DERIVED:
        return
    order = gate.nonlinear_columns
    guessed = (gate.typical > DERIVED * np.maximum(np.abs(at.x), 1.0))[:order]
    if not guessed.any():
        return
    move = displacement(gate.problem, at.x, TRIAL_MOVE * guessed * gate.typical[:order])
    if gate.keeps_linear_rows:
        survey = Survey(gate, at, np.zeros(matrix.row_count))
        move = feasible_move(survey, move, ignored_rows=gate.nonlinear_rows)
    if not (found := gate.explore(at.x + move, derivatives=True)):
        gate.typical[:order][guessed] = 1.0
        return
    here = _steepest_entries(gate, matrix, gradient)[:order]
    there = _steepest_entries(gate, gate.jacobian(found), np.abs(gate.gradient(found)))[:order]
    refuted = guessed & (there > ERRATIC * here) & (here > 0)
    doubling = gate.typical[:order] * here / there  # about where a parabola's slope has doubled
    gate.typical[:order][refuted] = _power_of_two(np.where(doubling > DERIVED, doubling, 1.0))[
        refuted
    ]


def _steepest_entries(gate: Gate, matrix: SparseMatrix, gradient: Reals) -> Reals:
    steepest = gradient * gate.has_objective
    np.maximum.at(steepest, gate.columns, np.abs(matrix.value))
    return steepest


def _row_units(matrix: SparseMatrix, columns: Reals, x: Reals, distance: Reals) -> Reals:
    """A steep row is scaled down. One is scaled up if its terms and its slack are all small."""
    if not matrix.row_count:
        return np.ones(0)
    entries, owners = np.abs(matrix.value), matrix.entry_columns()
    steepest = np.zeros(matrix.row_count)
    np.maximum.at(steepest, matrix.index, entries * columns[owners])
    terms = entries * np.maximum(columns, np.abs(x))[owners]
    size = np.maximum(np.bincount(matrix.index, terms, matrix.row_count), distance)
    small = (size > 0) & (size < 1 / NEAR_ONE)
    return _power_of_two(np.where(small, size, np.maximum(steepest / STEEPEST, 1.0)))


def _objective_unit(slopes: Reals, terms: float, steep: float) -> float:
    """The sum of the terms does not shrink as a mesh is refined, although each slope does."""
    steepest = float(slopes.max(initial=0.0))
    if steepest > steep:
        return float(_power_of_two(np.float64(steepest / STEEPEST)))
    if 0 < terms < 1 / GENTLEST:
        return float(_power_of_two(np.float64(terms / GENTLEST)))
    return 1.0


def _distances(gate: Gate, activity: Reals) -> tuple[Reals, Reals]:
    """Each row's violation, and its distance from the nearest of its bounds."""
    n = gate.problem.column_count
    below, above = gate.problem.lower[n:] - activity, activity - gate.problem.upper[n:]
    outside = np.maximum(below, above)
    return np.maximum(outside, 0.0), np.abs(outside)


def _columns(gate: Gate) -> Reals:
    """The author's units where there are any. The judge keeps to `gate.typical`."""
    stated, typical = gate.problem.stated_units, gate.typical
    return _stated_or(stated.variables[: len(typical)], typical) if stated else typical


def _stated_or(stated: Reals | np.float64, estimated: Reals | np.float64) -> Reals:
    return np.where(np.isnan(stated), estimated, _power_of_two(stated))


def _as_asked(gate: Gate, matrix: SparseMatrix, rows: Reals, objective: float) -> Scales:
    """`Scale option` 0 scales nothing, and 1 nothing that is nonlinear."""
    n, option = matrix.column_count, gate.control.options.scale_option
    variables = np.concatenate((gate.typical, rows))
    if stated := gate.problem.stated_units:
        variables = _stated_or(stated.variables, variables)
        objective = float(_stated_or(np.float64(stated.objective), np.float64(objective)))
    if option == 1:
        variables[: gate.nonlinear_columns] = variables[n : n + gate.nonlinear_rows] = 1.0
    elif option == 0:
        variables[:] = 1.0
    return Scales(variables, 1.0 if option in (0, 1) else objective)


def _equilibrated(gate: Gate, matrix: SparseMatrix, units: Scales) -> Scales:
    """`Scale option` 1 and 2 also bring the entries of each row near one another."""
    problem, options, n = gate.problem, gate.control.options, matrix.column_count
    factor = units.variables[matrix.entry_columns()] / units.variables[n + matrix.index]
    bounded = (np.isfinite(problem.lower) | np.isfinite(problem.upper))[n:]
    kept = (gate.nonlinear_rows, gate.nonlinear_columns) if options.scale_option == 1 else (0, 0)
    matrix = matrix.with_values(matrix.value * factor).select(bounded[matrix.index])
    from pysnopt_cli.solver.linalg.scaling import choose_scales

    scaled = choose_scales(matrix, options.scale_tolerance, *kept)
    curved = scaled.scales[: gate.nonlinear_columns]
    curved.clip(1 / LARGEST_EQUILIBRATION, LARGEST_EQUILIBRATION, out=curved)
    scaled.scales[n:] = 1.0  # the active-set method equilibrates the rows in any case
    scaled.scales *= units.variables
    gate.control.notify(scaled)
    return units._replace(variables=scaled.scales)


def _is_far(ratio: Reals, factor: float) -> Mask:
    return np.asarray(np.abs(np.log(ratio)) >= math.log(factor))


def _power_of_two(size: Reals | np.float64) -> Reals:
    return np.asarray(np.exp2(np.rint(np.log2(np.minimum(np.maximum(size, 1 / WIDEST), WIDEST)))))
