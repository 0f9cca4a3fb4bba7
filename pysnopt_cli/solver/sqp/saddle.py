"""A look around a point that satisfies the first-order conditions by accident.

A variable that sits on a bound with a zero reduced gradient, or that has never left its starting
value, may be held there by symmetry alone. Such variables are moved along the active
constraints. If the Lagrangian then falls, the point is no minimiser.
"""

import random

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.start import displace, random_shares
from pysnopt_cli.solver.sqp.subproblem import Subproblem

_RADII = (
    0.05,
    0.3,
    1.0,
    -1.0,
)  # relative to 1 + |x|; the next is tried while the Lagrangian is flat
_NEAR = 1e-6  # a variable this close to a bound or to its start is on it
_CLEAR = 1e-6  # a relative change in the Lagrangian that is more than the tolerances explain


def lower_point_nearby(
    evaluator: Evaluator,
    subproblem: Subproblem,
    point: Point,
    pi: Reals,
    first: Point,
    options: Options,
) -> Point | None:
    """Spoils the subproblem's working set."""
    x, problem, qp = point.x, evaluator.problem, subproblem.qp
    n, order = len(x), evaluator.nonlinear_columns
    priced = evaluator.pattern.with_values(point.jacobian).transposed_times(pi)
    zero = options.major_optimality_tolerance * max(1.0, np.abs(pi).max(initial=0))
    held = np.abs(np.concatenate((point.gradient - priced, pi))) > zero
    lower, upper = problem.lower[:n], problem.upper[:n]
    room = np.minimum(np.minimum(x - lower, upper - x), np.abs(x - first.x))
    suspect = (room <= _NEAR) & ~held[:n] & (lower < upper)
    if not suspect[:order].any():
        return None
    subproblem.pose(point)
    subproblem.set_weight(np.inf)
    qp.lower[held] = qp.upper[held] = 0
    qp.hessian.set_low_rank(np.ones(order), np.empty((0, order)), np.empty(0))
    clear = _CLEAR * (1 + abs(point.objective))
    shares = np.abs(random_shares(evaluator, random.Random(0)))
    for radius in _RADII:
        wish = displace(evaluator, x, radius * shares) - x
        qp.cost[:] = -wish * suspect / (1.0 if subproblem.scales is None else subproblem.scales)
        step = subproblem.solve(0.0)
        if step.status != Status.OPTIMAL or step.reach <= _NEAR:
            return None
        if (trial := evaluator.probe((x + step.p).clip(lower, upper))) is None:
            return None
        rise = trial.objective - point.objective - float(pi @ (trial.activity - point.activity))
        if abs(rise) > clear:
            return evaluator.complete(trial) if rise < 0 else None
    return None
