"""The first iterate of the nonlinear interior method, cold or from a basis."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State, resting_places
from pysnopt_cli.model.snapshot import Memory, part
from pysnopt_cli.solver.candidate import Start
from pysnopt_cli.solver.interior.elastic_form import ElasticForm
from pysnopt_cli.solver.interior.kkt import largest
from pysnopt_cli.solver.interior.newton import BreakdownError
from pysnopt_cli.solver.interior.nonconvex import TRUSTED_MULTIPLIER, FilterMethod
from pysnopt_cli.solver.interior.presolve import Presolved
from pysnopt_cli.solver.interior.slack_form import SlackForm
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.hessian.choice import bfgs_hessian, newton_hessian
from pysnopt_cli.solver.nonlinear.hessian.interface import Hessian
from pysnopt_cli.solver.nonlinear.remembered import recall_evaluation, recall_units
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel, Scales
from pysnopt_cli.solver.nonlinear.units import NEAR_ONE, STEEPEST, first_units, units_at
from pysnopt_cli.solver.recall import like
from pysnopt_cli.solver.starting import suggested_start

# How far inside its bounds a variable starts, relative to their size and to their distance apart.
COLD_PUSH, ELASTIC_PUSH, WARM_PUSH = 1e-2, 1e-3, 1e-4
# The most that the first bound multipliers may sum to, as a multiple of the gradient's 1-norm. At 1
# each, those of a fine mesh would drown an objective such as the final time.
BOUND_FORCE = 300.0
ELASTIC_FORCE = 0.01  # of the elastic weight: the first multiplier of any other bound
LEAST_WARM_MU = 1e-9
# A restart is near its solution. Where a function is nearly straight, Newton's step may overshoot
# so far that this advantage is lost, and the filter would let it.
WARM_STEP_BOUND = 0.5
ON_BOUND = 1e10  # the weight of a nonbasic variable in a warm start's estimate of the multipliers
# While the point may be optimal, that is repeated without the multipliers that have the wrong sign
# by these shares of the tolerance and of the worst.
SIGN_ROUNDS, WRONG_SIGN, WORST = 10, 1e-2, 0.03
UNSAVED_FREEDOM = 1e6  # the weight of a saved value, and the inverse of that of a missing one
UNDEFINED = "the functions are undefined at its first point"


class Opening(NamedTuple):
    model: ScaledModel
    point: Point
    hessian: Hessian
    presolved: Presolved


def open_at(
    gate: Gate, start: Start, earlier: Opening | None = None, is_elastic: bool = False
) -> Opening:
    """An `earlier` one was cold. Its Hessian serves a start that is in the same units."""
    if earlier and not start.basis:
        return earlier
    presolved = Presolved(gate, is_cold=is_elastic or not start.basis)
    push = ELASTIC_PUSH if is_elastic else 0.0 if start.basis else COLD_PUSH
    model, point = _first_point(gate, presolved, start, push)
    if earlier and earlier.model.in_units(model.units) is earlier.model:
        return Opening(model, point, earlier.hessian, presolved)
    hessian = newton_hessian(model, point) or bfgs_hessian(model, may_be_dense=False)
    return Opening(model, point, hessian, presolved)


def start_method(opening: Opening, start: Start, is_elastic: bool) -> FilterMethod:
    """With a basis the method stands at its very point, and `step_inside` must follow."""
    (model, point, hessian, presolved), push = opening, 0.0 if start.basis else COLD_PUSH
    form = (ElasticForm if is_elastic else SlackForm)(model, presolved, point, hessian.pattern)
    v, n = form.variables(point), form.layout.n
    v[n:] = _inside(v[n:], form.lower[n:], form.upper[n:], push)
    if isinstance(form, ElasticForm):
        form.absorb(v, point)
    method = FilterMethod(form, form.sample(v, point), hessian)
    if isinstance(form, ElasticForm):
        barrier = method.barrier
        barrier.multiplier[:] = (
            np.where(form.is_elastic[barrier.variable], 1.0, ELASTIC_FORCE) * form.weight
        )
    elif start.basis is None:
        if 0 < (most := BOUND_FORCE * np.abs(method.gradient).sum()) < method.barrier.count:
            method.barrier.multiplier[:] *= most / method.barrier.count
        net = method.barrier.net_multipliers()
        method.estimate_multipliers(np.ones(len(v)), net, TRUSTED_MULTIPLIER)
    else:
        _solve_for_unsaved(method, start.basis)
    return method


def recall_method(gate: Gate, start: Start, memory: Memory, is_elastic: bool) -> FilterMethod:
    model = ScaledModel(gate, recall_units(gate, memory))
    point = model.view(recall_evaluation(gate, part(memory, "point")))
    hessian = newton_hessian(model, point) or bfgs_hessian(model, may_be_dense=False)
    hessian.recall(part(memory, "hessian"), point)
    form = (ElasticForm if is_elastic else SlackForm)(
        model, Presolved(gate, is_cold=not start.basis), point, hessian.pattern
    )
    method = FilterMethod(form, form.sample(like(form.lower, memory["v"]), point), hessian)
    method.recall(part(memory, "method"))
    return method


def _solve_for_unsaved(method: FilterMethod, basis: Basis) -> None:
    """A basis file has no values for the linear basic columns: the nonbasic rows fix them."""
    form, current = method.form, method.current
    kept, n = form.layout.variables, form.layout.n
    state, value = basis.state[kept], basis.value[kept] / form.model.units.variables[kept]
    unsaved = np.isnan(value) & (state == State.BASIC)
    if not unsaved[:n].any():
        return
    resting = resting_places(form.model.lower[kept], form.model.upper[kept], state)
    v = np.where(np.isnan(value), resting, value)
    v = np.where(unsaved | (np.arange(len(v)) < n), current.v, v.clip(form.lower, form.upper))
    weights = np.where(unsaved, 1 / UNSAVED_FREEDOM, UNSAVED_FREEDOM)
    kkt = method.system.least_squares(method.jacobian, weights, 1e-14)
    residual = form.sample(v, current.point).residual
    accuracy = 1e-12 * (1 + largest(residual))
    dv = kkt.solve(np.zeros(len(v)), residual, accuracy, accuracy).dv
    trial = form.probe(v + dv * unsaved) if np.isfinite(dv).all() else None
    if sample := trial and form.complete(trial):
        method.start_at(sample)


def recover_multipliers(method: FilterMethod, basis: Basis) -> Reals:
    """From the states: those of the rows that are not on a bound are zero."""
    form = method.form
    nonbasic = basis.state[form.layout.variables] < State.SUPERBASIC
    v = method.current.v  # one that is all but on a bound may have a multiplier too
    nearness = 1 / np.minimum(v - form.lower, form.upper - v).clip(1 / ON_BOUND, 1.0)
    nearness[form.layout.n :] = 1.0
    side = np.where(form.upper - v < v - form.lower, -1.0, 1.0) * (form.lower < form.upper)
    weights = np.where(nonbasic, ON_BOUND, nearness)
    tolerance = form.model.options.major_optimality_tolerance
    for _ in range(SIGN_ROUNDS):
        method.estimate_multipliers(weights, np.zeros(len(v)), np.inf)
        reduced = form.reduced_gradient(method.gradient, method.jacobian, method.y)
        wrong = np.where(weights > 1, -side * reduced, 0.0)
        is_wrong = wrong > max(WRONG_SIGN * tolerance, WORST * wrong.max())
        if not is_wrong.any() or np.abs(reduced[weights == 1]).max(initial=0.0) > tolerance:
            break
        weights[is_wrong] = 1.0
    return form.multipliers(method.y * nonbasic[form.layout.n :])


def step_inside(method: FilterMethod, basis: Basis) -> None:
    form, barrier = method.form, method.barrier
    if barrier.count:
        state = basis.state[form.layout.variables]
        reduced = form.reduced_gradient(method.gradient, method.jacobian, method.y)
        trial = form.probe(_inside(method.current.v, form.lower, form.upper, WARM_PUSH))
        if not (sample := trial and form.complete(trial)):
            raise BreakdownError(UNDEFINED)
        method.start_at(sample)
        side = np.where(state == State.AT_UPPER, -1.0, 1.0) * (state < State.SUPERBASIC)
        named = side[barrier.variable] == barrier.sign
        wanted = np.maximum(barrier.sign * reduced[barrier.variable], 0.0) * named
        near = barrier.gap <= 2 * WARM_PUSH * np.maximum(np.abs(barrier.bound), 1.0)
        mu = max(float((wanted * barrier.gap) @ near) / max(near.sum(), 1), LEAST_WARM_MU)
        barrier.multiplier[:] = np.maximum(wanted, mu / barrier.gap)
        method.centering.mu = mu
    method.search.step_bound = WARM_STEP_BOUND


def _first_point(
    gate: Gate, presolved: Presolved, start: Start, push: float
) -> tuple[ScaledModel, Point]:
    problem, known = gate.problem, Scales.from_memory(start.memory)
    x = suggested_start(problem, start.basis)
    lower, upper = presolved.lower[: len(x)], presolved.upper[: len(x)]

    def pushed(units: Scales) -> Reals:
        unit = units.variables[: len(x)]
        return unit * _inside(x / unit, lower / unit, upper / unit, push)

    units = known or first_units(gate, x)
    # A start that the push would dwarf may be small because its unit is: the derivatives tell.
    is_dwarfed = ((x != 0) & (np.abs(pushed(units)) > NEAR_ONE * np.abs(x))).any()
    if is_dwarfed and not known and (found := gate.explore(x, derivatives=True)):
        units = units_at(gate, found, STEEPEST, warm=False)
    model = ScaledModel(gate, units)
    if not (point := model.at(pushed(units) / model.column_units)):
        raise BreakdownError(UNDEFINED)
    if not known:
        warm = start.basis is not None
        model = model.in_units(units_at(gate, point.evaluation, STEEPEST, warm, push))
    return model, model.view(point.evaluation)


def _inside(v: Reals, lower: Reals, upper: Reals, push: float) -> Reals:
    v = v.clip(lower, upper)
    margin = push * np.minimum(np.maximum(np.abs(v), 1.0), upper - lower)
    return v.clip(lower + margin, upper - margin)
