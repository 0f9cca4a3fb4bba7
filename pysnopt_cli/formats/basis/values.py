"""The values in a basis file: which must be saved, and which only stand for a bound."""

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals, States
from pysnopt_cli.model.basis import Basis, State, is_interior, resting_places
from pysnopt_cli.model.problem import Problem

AT_LOWER, AT_UPPER, SUPERBASIC, BASIC = (state.value for state in State)

# Relative distances from a bound that are put down to rounding.
_SCALING_ERROR = 1e-12  # a column, scaled and unscaled
_ACTIVITY_ERROR = 1e-6  # a row, whose activity is a sum: the default feasibility tolerance
_SIX_DIGIT_ERROR = 6e-6  # at most half a unit in the sixth digit


def values_to_save(problem: Problem, basis: Basis) -> tuple[Reals, Mask]:
    """A finite value for every variable, and which nonbasic ones are not on a bound."""
    resting = resting_places(problem.lower, problem.upper, basis.state)
    value = np.where(np.isfinite(basis.value), basis.value, resting)
    error = np.full(len(value), _SCALING_ERROR)
    error[problem.column_count :] = _ACTIVITY_ERROR
    distance = np.abs(np.clip(value, problem.lower, problem.upper) - resting)
    near = distance <= error * np.maximum(np.abs(resting), 1.0)
    nonbasic = basis.state < SUPERBASIC
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    return np.where(nonbasic & near, resting, value) + 0.0, nonbasic & (free | ~near)


def values_needed(problem: Problem, basis: Basis, off_bound: Mask) -> Mask:
    """The variables whose values a restart cannot work out from the bounds and the basis."""
    needed: Mask = off_bound | (basis.state == SUPERBASIC)
    if is_interior(basis, problem.lower, problem.upper):  # its basis may be all but singular
        needed |= (basis.state == BASIC) & np.isfinite(basis.value)
    if problem.functions:  # its rows cannot be solved for the basic columns in one step
        n = problem.column_count
        needed[:n] |= basis.state[:n] == BASIC
        needed[: problem.functions.jacobian_variables] = True
    return needed


def loaded_basis(problem: Problem, state: States, value: Reals, *, rounded: bool) -> Basis:
    """The basis that a file means. A nonbasic value that rounds a bound becomes that bound.

    So does one that is no longer within the bounds. With `rounded`, values may have six digits.
    """
    given = np.flatnonzero((state < SUPERBASIC) & ~np.isnan(value))
    x, lower, upper = value[given], problem.lower[given], problem.upper[given]
    on_lower, on_upper = _rounds(x, lower, rounded), _rounds(x, upper, rounded)
    state[given[on_lower & ~on_upper]] = AT_LOWER
    state[given[on_upper & ~on_lower]] = AT_UPPER
    value[given[on_lower | on_upper | (x < lower) | (x > upper)]] = np.nan

    has_lower, has_upper = np.isfinite(problem.lower), np.isfinite(problem.upper)
    state[(state == AT_UPPER) & ~has_upper] = AT_LOWER
    state[(state == AT_LOWER) & ~has_lower & has_upper & np.isnan(value)] = AT_UPPER
    return Basis(state, value)


def _rounds(x: Reals, bound: Reals, rounded: bool) -> Mask:
    with np.errstate(over="ignore"):
        distance = np.abs(x - bound)
    same: Mask = distance <= _SCALING_ERROR * np.maximum(np.abs(x), 1.0)
    if rounded:
        close = np.flatnonzero(~same & (distance <= _SIX_DIGIT_ERROR * np.abs(x)))
        same[close] = [float(f"{number:.5E}") == number for number in x[close].tolist()]
    return same
