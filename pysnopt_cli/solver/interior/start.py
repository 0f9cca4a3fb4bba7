"""The first iterate of the nonlinear interior method, cold or from a basis."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.interior.layout import Layout
from pysnopt_cli.solver.interior.newton import BreakdownError
from pysnopt_cli.solver.interior.nonconvex import TRUSTED_MULTIPLIER, FilterMethod
from pysnopt_cli.solver.interior.smooth import SmoothModel
from pysnopt_cli.solver.judge.nonlinear import measure
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.starting import suggested_start

# How far inside its bounds a variable starts, relative to their size and to their distance apart.
COLD_PUSH, WARM_PUSH = 1e-2, 1e-4
LEAST_WARM_MU = 1e-9
# A restart is near its solution. Where a function is nearly straight, Newton's step may overshoot
# so far that this advantage is lost, and the filter would let it.
WARM_REACH = 0.5
ON_BOUND = 1e10  # the weight of a nonbasic variable in a warm start's estimate of the multipliers


def start_method(
    evaluator: Evaluator, control: RunControl, basis: Basis | None, exact: bool
) -> FilterMethod:
    """With a basis, the method stands at its very point, and `resume` must follow."""
    problem, options, push = evaluator.problem, control.options, 0.0 if basis else COLD_PUSH
    hessian = evaluator.hessian_pattern if exact else None
    layout = Layout(evaluator.pattern, hessian, problem.lower, problem.upper)
    x, kept = suggested_start(problem, basis), layout.kept_columns
    x[kept] = _inside(x[kept], problem.lower[kept], problem.upper[kept], push)
    point = evaluator.at(x)
    if point is None:
        raise BreakdownError("the functions are undefined at its first point")
    tolerance = min(options.major_feasibility_tolerance, options.minor_feasibility_tolerance)
    model = SmoothModel(evaluator, layout, point, tolerance)
    v, n = model.variables(point), layout.n
    v[n:] = _inside(v[n:], model.lower[n:], model.upper[n:], push)
    method = FilterMethod(model, model.sample(v, point), control, exact)
    if basis is None:
        net = method.barrier.net_multipliers()
        method.estimate_multipliers(np.ones(len(v)), net, TRUSTED_MULTIPLIER)
    return method


def resume(method: FilterMethod, basis: Basis, options: Options) -> Outcome | None:
    """Recover the multipliers from the states. Then end the run, or step inside the bounds."""
    model, barrier, v = method.model, method.barrier, method.current.v
    state = basis.state[model.layout.variables]
    nonbasic = state < State.SUPERBASIC
    method.estimate_multipliers(np.where(nonbasic, ON_BOUND, 1.0), np.zeros(len(v)), np.inf)
    evaluator, point = model.evaluator, method.current.point
    pi = model.multipliers(method.y * nonbasic[model.layout.n :])
    errors = measure(evaluator, point, pi)
    moved = np.abs(point.x - basis.value[: len(point.x)]) > options.minor_feasibility_tolerance
    is_intact = not point.is_estimated and not moved.any()
    if is_intact and errors.is_optimal(options) and errors.is_tight(options):
        same = Basis(basis.state, np.concatenate((point.x, point.activity)))
        return Outcome(Exit.OPTIMAL, same, evaluator.sense * pi + 0.0, function_values=point.values)
    if barrier.count:
        reduced = model.reduced_gradient(method.gradient, method.jacobian, method.y)
        trial = model.probe(_inside(v, model.lower, model.upper, WARM_PUSH))
        if not (sample := trial and model.complete(trial)):
            raise BreakdownError("the functions are undefined at its first point")
        method.start_at(sample)
        side = np.where(state == State.AT_UPPER, -1.0, 1.0) * nonbasic
        named = side[barrier.variable] == barrier.sign
        wanted = np.maximum(barrier.sign * reduced[barrier.variable], 0.0) * named
        near = barrier.gap <= 2 * WARM_PUSH * np.maximum(np.abs(barrier.bound), 1.0)
        mu = max(float((wanted * barrier.gap) @ near) / max(near.sum(), 1), LEAST_WARM_MU)
        barrier.multiplier[:] = np.maximum(wanted, mu / barrier.gap)
        method.centering.mu = mu
    method.search.reach = WARM_REACH
    return None


def _inside(v: Reals, lower: Reals, upper: Reals, push: float) -> Reals:
    v = v.clip(lower, upper)
    margin = push * np.minimum(np.maximum(np.abs(v), 1.0), upper - lower)
    return v.clip(lower + margin, upper - margin)
