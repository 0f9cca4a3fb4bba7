"""The states and keys of variables, as the listing and the JSON name them."""

import numpy as np

from pysnopt_cli.model.arrays import Mask
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Solution

_NAMES = np.array(["LL", "UL", "SBS", "BS", "EQ", "FR"], dtype=object)
_FIXED, _BETWEEN = 4, 5
_KEYS = np.array([" ", "I", "N", "D", "A"], dtype=object)


def state_names(problem: Problem, solution: Solution, options: Options) -> list[str]:
    """LL, UL, EQ or FR (between its bounds) for a nonbasic variable; else BS or SBS."""
    state = solution.basis.state
    above_lower, below_upper = _room(problem, solution, options)
    nonbasic = state <= State.AT_UPPER
    code = np.select(
        [~nonbasic, problem.lower == problem.upper, above_lower & below_upper],
        [state, _FIXED, _BETWEEN],
        state,
    )
    names: list[str] = _NAMES[code].tolist()
    return names


def state_keys(problem: Problem, solution: Solution, options: Options) -> list[str]:
    """I infeasible, N not optimal, D degenerate, A another optimum may exist; or a blank."""
    state, value = solution.basis.state, solution.basis.value
    above_lower, below_upper = _room(problem, solution, options)
    slack = options.minor_feasibility_tolerance
    outside = (value < problem.lower - slack) | (value > problem.upper + slack)
    tolerance = (
        options.major_optimality_tolerance
        if problem.functions
        else options.minor_optimality_tolerance
    ) * np.fmax.reduce(np.abs(solution.duals), initial=1.0)
    slope = -solution.reduced_gradient if problem.maximize else solution.reduced_gradient
    improvable = (above_lower & (slope > tolerance)) | (below_upper & (slope < -tolerance))
    nonbasic = state <= State.AT_UPPER
    tests = [
        outside,
        improvable & (state != State.BASIC),
        ~nonbasic & ~(above_lower & below_upper) & ~np.isnan(value),
        nonbasic & (np.abs(slope) <= tolerance) & (problem.lower != problem.upper),
    ]
    keys: list[str] = _KEYS[np.select(tests, [1, 2, 3, 4], 0)].tolist()
    return keys


def _room(problem: Problem, solution: Solution, options: Options) -> tuple[Mask, Mask]:
    """Which variables are clear of their lower bound, and which of their upper."""
    value, tolerance = solution.basis.value, options.minor_feasibility_tolerance
    return value > problem.lower + tolerance, value < problem.upper - tolerance
