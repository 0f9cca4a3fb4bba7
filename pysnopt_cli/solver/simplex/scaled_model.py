"""An LP as the simplex kernels see it: scaled, and to be minimised."""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import Basis, State, slack_basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.linalg.kernels import without_rows
from pysnopt_cli.solver.linalg.scaling import choose_scales, scale_matrix
from pysnopt_cli.solver.recall import like
from pysnopt_cli.solver.simplex.crash import crash

# The dual tolerance is absolute, so the typical cost is brought into this range.
LEAST_TYPICAL_COST = 1.0
GREATEST_TYPICAL_COST = 1e3
# A restart takes few iterations, so it scales again only after a pass that has gained this much.
WARM_TOLERANCE = 0.01


class ScaledModel:
    """Variable j is `scales[j]` times its scaled value. The objective is `cost_scale` times its."""

    def __init__(
        self,
        problem: Problem,
        control: RunControl,
        start: Basis | None,
        scaled: bool,
        scales: Reals | None = None,
    ) -> None:
        """`scales` are those of an earlier run, if this one goes on from it."""
        self.problem = problem
        columns, matrix = problem.column_count, problem.matrix
        idle = (problem.lower[columns:] == -np.inf) & (problem.upper[columns:] == np.inf)
        if start is not None:
            idle &= start.state[columns:] == State.BASIC
        if idle.any():  # a free row with a basic slack, such as the objective, plays no part
            matrix = without_rows(matrix, idle.view(np.uint8))
        self.scales = np.ones(len(problem.lower))
        if scales is not None:
            self.scales, matrix = scales, scale_matrix(matrix, scales)
        elif scaled:
            options = control.options
            hasty = start is not None and not options.changed("scale_tolerance")
            scaling = choose_scales(matrix, WARM_TOLERANCE if hasty else options.scale_tolerance)
            control.notify(scaling)
            self.scales = scaling.scales
            matrix = scale_matrix(matrix, self.scales)
        self.matrix = matrix
        self.lower, self.upper = problem.lower / self.scales, problem.upper / self.scales
        self.cost = np.zeros(len(self.scales))
        np.multiply(problem.cost, self.scales[:columns], out=self.cost[:columns])
        self.cost_scale = (-1.0 if problem.maximize else 1.0) * (
            _cost_scale(self.cost) if scaled else 1.0
        )
        self.cost /= self.cost_scale

    def cold_start(self, control: RunControl) -> Basis:
        """A crash basis if the options or the model's starting point ask for one."""
        problem, options = self.problem, control.options
        value = np.full(len(self.scales), np.nan)
        option = options.crash_option
        if problem.start is not None:
            value[: problem.column_count] = problem.start.x
            option = 3 if option is None else option
        if not option:
            return Basis(slack_basis(self.lower, self.upper, problem.column_count), value)
        hints = problem.start.state if problem.start else None
        state, crashed = crash(
            self.matrix, self.lower, self.upper, option, options.crash_tolerance, hints
        )
        control.notify(crashed)
        return Basis(state, value)

    def unscale(self, state: States, value: Reals) -> Basis:
        return Basis(state, value * self.scales)

    def unscale_duals(self, multipliers: Reals) -> Reals:
        return multipliers * self.cost_scale / self.scales[self.problem.column_count :] + 0.0

    def unscale_objective(self, objective: float) -> float:
        return objective * self.cost_scale + self.problem.constant


def recall_basis(problem: Problem, memory: Memory) -> tuple[Basis, Reals]:
    """The unscaled basis and the scales in the memory of an active-set method."""
    state = like(np.zeros(len(problem.lower), np.int8), memory["state"])
    value, scales = like(problem.lower, memory["value"]), like(problem.lower, memory["scales"])
    is_whole = np.count_nonzero(state == State.BASIC) == problem.row_count
    if not (is_whole and np.isin(state, list(State)).all() and (scales > 0).all()):
        raise ValueError("no basis")
    return Basis(state, value * scales), scales


def _cost_scale(cost: Reals) -> float:
    sizes = np.abs(cost[cost != 0.0])
    if len(sizes) == 0:
        return 1.0
    typical = 2.0 ** float(np.log2(sizes).sum() / len(sizes))
    wanted = min(max(typical, LEAST_TYPICAL_COST), GREATEST_TYPICAL_COST)
    return math.ldexp(1.0, round(math.log2(typical / wanted)))
