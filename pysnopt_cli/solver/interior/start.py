"""The first iterate of the nonlinear interior method, cold or from a basis."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.interior.layout import Layout
from pysnopt_cli.solver.interior.newton import BreakdownError
from pysnopt_cli.solver.interior.nonconvex import FilterMethod
from pysnopt_cli.solver.interior.smooth import SmoothModel
from pysnopt_cli.solver.sqp.start import suggested_start

# How far inside its bounds a variable starts, relative to their size and to their distance apart.
COLD_PUSH, WARM_PUSH = 1e-2, 1e-5
LARGEST_FIRST_MULTIPLIER = 1e3  # a larger estimate, at a cold start, is worse than none
LEAST_WARM_MU = 1e-9
ON_BOUND = 1e8  # the weight of a nonbasic variable in a warm start's estimate of the multipliers


def start_method(
    evaluator: Evaluator, control: RunControl, basis: Basis | None, exact: bool
) -> FilterMethod:
    problem, push = evaluator.problem, WARM_PUSH if basis else COLD_PUSH
    hessian = evaluator.hessian_pattern if exact else None
    layout = Layout(evaluator.pattern, hessian, problem.lower, problem.upper)
    x, kept = suggested_start(problem, basis), layout.kept_columns
    x[kept] = _inside(x[kept], problem.lower[kept], problem.upper[kept], push)
    point = evaluator.at(x)
    if point is None:
        raise BreakdownError("the functions are undefined at its first point")
    options = control.options
    tolerance = min(options.major_feasibility_tolerance, options.minor_feasibility_tolerance)
    model = SmoothModel(evaluator, layout, point, tolerance)
    v, n = model.variables(point), layout.n
    v[n:] = _inside(v[n:], model.lower[n:], model.upper[n:], push)
    method = FilterMethod(model, model.sample(v, point), control, exact)
    barrier = method.barrier
    if basis is None:
        net = barrier.net_multipliers()
        method.estimate_multipliers(np.ones(len(v)), net, LARGEST_FIRST_MULTIPLIER)
        return method
    nonbasic = basis.state[layout.variables] < State.SUPERBASIC
    method.estimate_multipliers(np.where(nonbasic, ON_BOUND, 1.0), np.zeros(len(v)), np.inf)
    if barrier.count:
        reduced = model.reduced_gradient(method.gradient, method.jacobian, method.y)
        wanted = np.maximum(barrier.sign * (reduced * nonbasic)[barrier.variable], 0.0)
        near = barrier.gap <= 2 * push * np.maximum(np.abs(barrier.bound), 1.0)
        mu = max(float((wanted * barrier.gap) @ near) / max(near.sum(), 1), LEAST_WARM_MU)
        barrier.multiplier[:] = np.maximum(wanted, mu / barrier.gap)
        method.centering.mu = mu
    return method


def _inside(v: Reals, lower: Reals, upper: Reals, push: float) -> Reals:
    v = v.clip(lower, upper)
    margin = push * np.minimum(np.maximum(np.abs(v), 1.0), upper - lower)
    return v.clip(lower + margin, upper - margin)
