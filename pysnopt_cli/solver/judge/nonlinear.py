"""The verdicts on a nonlinear model, from its own unscaled functions at the point."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point

NEARLY = 100.0  # EXIT 4 is within this factor of the optimality tolerance
# The Major feasibility tolerance is relative to x, which may be huge. While a method can, it
# goes on until the violation itself is within this factor of the tolerance.
_ABSOLUTE_FACTOR = 10.0
# A point is infeasible if a unit step removes less than this share of its violation, and a step
# as large as x not all of it.
_REMOVABLE_SHARE = 1e-3
_STRETCH = 3.0  # of the interval, for a second opinion on differences
_STAIR_STRETCH = 300.0  # if they are all zero, as between the steps of a rounded function
_DISAGREEMENT = 1e-3  # the relative gap at which the second opinion overrules the first


class Errors(NamedTuple):
    """How far a point and its multipliers are from the KKT conditions. -1 names no variable."""

    feasibility: float  # the log's Feasible: `violation` / (1 + max |x|)
    optimality: float  # the log's Optimal: `gap` / max(1, max |pi|)
    violation: float  # the largest of a nonlinear row
    most_violated: int
    gap: float  # the largest complementarity gap
    least_optimal: int
    linear_violation: float  # of a bound or linear row, relative to the size of its terms
    x_size: float
    pi_size: float

    def is_feasible(self, options: Options) -> bool:
        return (
            self.feasibility <= options.major_feasibility_tolerance
            and self.linear_violation <= options.minor_feasibility_tolerance
        )

    def is_optimal(self, options: Options) -> bool:
        """The condition for EXIT 0."""
        return self.optimality <= options.major_optimality_tolerance and self.is_feasible(options)

    def is_tight(self, options: Options) -> bool:
        """Whether the violation is small whatever the size of x."""
        return self.violation <= _ABSOLUTE_FACTOR * options.major_feasibility_tolerance

    def is_nearly_optimal(self, options: Options, objective: float) -> bool:
        """The condition for EXIT 4. Rounding in a large objective is allowed for."""
        size = max(1.0, self.pi_size, abs(objective))
        near = self.gap <= NEARLY * options.major_optimality_tolerance * size
        return near and self.is_feasible(options)


def measure(evaluator: Evaluator, point: Point, pi: Reals) -> Errors:
    x_size, violation, most_violated, linear = evaluator.assembly.primal_errors(point)
    pi_size, gap, least_optimal = evaluator.assembly.dual_errors(point, pi)
    return Errors(
        violation / (1 + x_size),
        gap / max(1.0, pi_size),
        violation,
        most_violated,
        gap,
        least_optimal,
        linear,
        x_size,
        pi_size,
    )


def is_balanced(
    evaluator: Evaluator, point: Point, pi: Reals, errors: Errors, options: Options
) -> bool:
    """Whether the gap is small beside the terms of g - J'pi, and not just beside pi.

    A row with tiny coefficients has a huge multiplier, which would excuse any gap.
    """
    allowed = NEARLY * options.major_optimality_tolerance
    if errors.gap <= allowed:
        return True
    terms = np.abs(point.jacobian * pi[evaluator.pattern.index])
    return bool(errors.gap <= allowed * max(terms.max(initial=0), np.abs(point.gradient).max()))


def second_opinion(
    evaluator: Evaluator, x: Reals, values: FunctionValues, pi: Reals
) -> tuple[Point, Errors] | None:
    """The errors by differences over a wider interval, if they deny that the point is optimal.

    Differences of a rough function vanish here and there by chance.
    """
    stairs = values.objective and len(values.gradient) and not values.gradient.any()
    differences, before = evaluator.differences, evaluator.differences.stretch
    differences.stretch = _STAIR_STRETCH if stairs else _STRETCH * before
    point = evaluator.at(x)
    differences.stretch = before
    if point is None:
        return None
    errors = measure(evaluator, point, pi)
    size = max(1.0, errors.pi_size, abs(point.objective))
    return (point, errors) if errors.gap > _DISAGREEMENT * size else None


def is_locally_infeasible(evaluator: Evaluator, point: Point, pi: Reals, options: Options) -> bool:
    """The condition for EXIT 1: the rows combined by pi are violated, and no step mends that."""
    errors = measure(evaluator, point._replace(gradient=np.zeros(len(point.x))), pi)
    problem, columns = evaluator.problem, len(point.x)
    nearest = point.activity.clip(problem.lower[columns:], problem.upper[columns:])
    combined_violation = float(pi @ (nearest - point.activity))
    return (
        errors.feasibility > options.major_feasibility_tolerance
        and errors.gap < _REMOVABLE_SHARE * combined_violation
        and errors.gap * errors.x_size < combined_violation
    )


def is_infeasible_on_a_kink(evaluator: Evaluator, point: Point, options: Options) -> bool:
    """EXIT 1 where derivatives prove nothing, at a point from which no step lowered the violation.

    The derivatives must be beyond suspicion, and the violation far beyond rounding.
    """
    functions = evaluator.functions
    errors = measure(evaluator, point, np.zeros(len(point.activity)))
    return (
        functions.automatic_derivatives
        and (functions.has_kinks or point.is_estimated)
        and errors.feasibility > options.major_feasibility_tolerance**0.5
    )
