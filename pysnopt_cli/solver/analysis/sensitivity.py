"""The ranges of costs and bounds over which an LP's optimal basis stays optimal."""

import numpy as np

from pysnopt_cli.model.analysis import Sensitivity
from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Solution
from pysnopt_cli.solver.analysis.kernels import Ranging
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.linalg.columns import with_slacks
from pysnopt_cli.solver.simplex.scaled_model import ScaledModel

SOLVES_AT_A_TIME = 200  # between looks at the clock and the signals


def find_ranges(problem: Problem, solution: Solution, control: RunControl) -> Sensitivity | None:
    """None if the search was stopped, or if the basis is singular."""
    lower, upper, value = problem.lower, problem.upper, solution.basis.value
    basic = solution.basis.state == State.BASIC
    is_upper = upper - value < value - lower
    bound = np.where(is_upper, upper, lower)
    on_bound = ~basic & np.isclose(value, bound, 1e-9, control.options.minor_feasibility_tolerance)
    fixed = lower == upper

    # A variable that could rise stays put while its reduced cost is not negative, and so on.
    d = np.where(on_bound, solution.reduced_gradient, 0.0) * (-1.0 if problem.maximize else 1.0)
    could_rise = ~basic & ~fixed & ~(on_bound & is_upper)
    could_fall = ~basic & ~fixed & ~(on_bound & ~is_upper)
    cost_room = _table(could_rise, d, could_fall, -d)
    # A bound that moves with its variable must not cross the other, unless they move as one.
    room = _table(
        ~on_bound | (is_upper & ~fixed),
        value - lower,
        ~on_bound | (~is_upper & ~fixed),
        upper - value,
    )
    if problem.row_count and not _limit(problem, solution, control, room, cost_room):
        return None

    if problem.maximize:
        cost_room = cost_room[:, ::-1]
    # A bound that its variable is not on can come as far as the variable, and go any distance.
    idle_from = np.where(is_upper | fixed, np.minimum(value, bound), -np.inf)
    idle_to = np.where(~is_upper | fixed, np.maximum(value, bound), np.inf)
    absent = np.where(np.isfinite(bound), 0.0, np.nan)
    bound += absent
    return Sensitivity(
        cost_from=problem.cost - cost_room[: problem.column_count, 0],
        cost_to=problem.cost + cost_room[: problem.column_count, 1],
        bound=bound,
        bound_from=np.where(on_bound, bound - room[:, 0], idle_from) + absent,
        bound_to=np.where(on_bound, bound + room[:, 1], idle_to) + absent,
    )


def _table(limited_down: Mask, down: Reals, limited_up: Mask, up: Reals) -> Reals:
    sides = np.where(limited_down, down, np.inf), np.where(limited_up, up, np.inf)
    table: Reals = np.maximum(np.column_stack(sides), 0.0)
    return table


def _limit(
    problem: Problem, solution: Solution, control: RunControl, room: Reals, cost_room: Reals
) -> bool:
    """Cut both tables down by the ratio tests, in scaled units. Returns whether that was done."""
    model = ScaledModel(problem, control, solution.basis, scaled=True)
    basic = solution.basis.state == State.BASIC
    ranging = Ranging(with_slacks(model.matrix), np.flatnonzero(basic).astype(np.int32))
    scales = model.scales[:, None]
    room /= scales
    cost_room *= scales
    nonbasic = np.flatnonzero(~basic).astype(np.int32)
    for first in range(0, len(nonbasic), SOLVES_AT_A_TIME):
        if ranging.is_singular or control.stop_requested():
            return False
        ranging.limit(nonbasic[first : first + SOLVES_AT_A_TIME], room, cost_room)
    room *= scales
    cost_room /= scales
    return True
