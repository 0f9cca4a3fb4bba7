"""What the interior method proposes for an LP or a convex QP, after a crossover."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.solver.candidate import Claim, Proposals
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.costs import ITERATIONS, interior_cost
from pysnopt_cli.solver.crossover.basis import classify
from pysnopt_cli.solver.crossover.finish import rounded, vertex
from pysnopt_cli.solver.interior.convex import PredictorCorrector, Progress
from pysnopt_cli.solver.interior.quadratic import QuadraticModel
from pysnopt_cli.solver.measurement import Measurement
from pysnopt_cli.solver.saving import Saver

CONVERGED = 1e-8  # from this error on, each point is tried with its variables on their bounds
USEFUL = 1e-4  # a method that stalls within this error still saves the active-set method work
PATIENCE = 30  # iterations without progress that mean a stall
FINAL_PATIENCE = 8  # the same once the error is below CONVERGED
PROGRESS = 0.7  # the share of its least value below which an error has to fall
LEAST_BETWEEN_SAVES = 10  # iterations: each save needs a crossover, which may cost about one
DIVERGED = 1e30  # a barrier parameter that only an infeasible or unbounded model gives


def propose(
    model: QuadraticModel, control: RunControl, suffices: Callable[[Reals, Reals], bool]
) -> Proposals:
    """A QP's optimum, or a vertex near an LP's. Nothing if the model has no optimum.

    A crossover costs too much to make one for each iterate, so `suffices` says when it is time.
    """
    problem, method = model.problem, None
    try:
        method = PredictorCorrector(model, control)
        found = _converge(method, control, suffices)
    except MemoryError:
        control.note("The interior method gives up: there is no room for its factors")
        return
    except HaltError as stop:
        if method is None:  # it was still ordering the matrix
            raise
        last = rounded(problem, control, *model.unscale(method.v, method.y))
        yield replace(last, reason=stop.reason)
        return
    if found is None:
        control.note("The interior method gives up: the model may be infeasible or unbounded")
    elif problem.quadratic is None:
        control.note("Crossover to a vertex, from which the simplex method finishes")
        yield vertex(problem, control, *found)
    else:
        yield replace(rounded(problem, control, *found), claim=Claim.OPTIMAL)


def _converge(
    method: PredictorCorrector, control: RunControl, suffices: Callable[[Reals, Reals], bool]
) -> tuple[Reals, Reals] | None:
    model = method.model
    best, least, least_primal, waited = None, math.inf, math.inf, 0
    tree = model.layout.tree
    spacing = ITERATIONS * control.save_spacing / interior_cost(tree.order, tree.size, tree.work)
    tolerance = control.options.minor_feasibility_tolerance
    saver = Saver(model.problem, control, tolerance, max(int(spacing), LEAST_BETWEEN_SAVES))
    for progress in method.iterates():
        _announce(method, progress, control)
        if saver.is_due:
            point = model.unscale(method.v, method.y)
            basis = rounded(model.problem, control, *point).basis
            saver.save(basis, model.sense * progress.objective)
        advanced = progress.error < PROGRESS * least
        advanced |= least > USEFUL and progress.primal < PROGRESS * least_primal
        waited = 0 if advanced else waited + 1
        if advanced:
            least, least_primal = min(least, progress.error), max(progress.primal, 0.0)
        if progress.error <= min(least / PROGRESS, USEFUL):
            best = model.unscale(method.v, method.y)
            if progress.error <= CONVERGED and suffices(*_on_bounds(model, *best)):
                break
        patience = FINAL_PATIENCE if least <= CONVERGED else PATIENCE
        if waited >= patience or not progress.mu + progress.error < DIVERGED:
            break
        control.poll()
        if control.iterations_left <= 0:
            raise HaltError(Reason.ITERATION_LIMIT)
        control.counts.iterations += 1
    return best


def _announce(method: PredictorCorrector, progress: Progress, control: RunControl) -> None:
    if control.listener:
        control.notify(
            InteriorIteration(
                iteration=control.counts.iterations,
                step=progress.length,
                evaluations=None,
                feasibility=progress.primal,
                optimality=max(progress.dual, progress.gap),
                objective=method.model.sense * progress.objective,
                barrier=progress.mu,
                factor_length=method.kkt.factors.size,
                shift=0.0,
                flags="p" * (method.kkt.level > 0),
            )
        )


def _on_bounds(model: QuadraticModel, value: Reals, duals: Reals) -> tuple[Reals, Reals]:
    """The point as the crossover will round it."""
    problem = model.problem
    gradient = model.sense * Measurement(problem, value, duals).reduced_gradient
    state = classify(problem.matrix, problem.lower, problem.upper, value, gradient)
    between = state == State.SUPERBASIC
    bound = np.where(state == State.AT_UPPER, problem.upper, problem.lower)
    duals = np.where(between[problem.column_count :], 0.0, duals)
    return np.where(between, value, bound), duals
