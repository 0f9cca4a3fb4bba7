"""Run the interior method on an LP or a convex QP until its point is worth a crossover."""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.crossover.basis import classify
from pysnopt_cli.solver.crossover.finish import rounded
from pysnopt_cli.solver.interior.convex import PredictorCorrector, Progress
from pysnopt_cli.solver.interior.quadratic import QuadraticModel
from pysnopt_cli.solver.judge.linear import is_optimal
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.saving import Saver

CONVERGED = 1e-8  # from this error on, each point is tried with its variables on their bounds
USEFUL = 1e-4  # a method that stalls within this error still saves the active-set method work
PATIENCE = 30  # iterations without progress that mean a stall
FINAL_PATIENCE = 8  # the same once the error is below CONVERGED
PROGRESS = 0.7  # the share of its least value below which an error has to fall
DIVERGED = 1e30  # a barrier parameter that only an infeasible or unbounded model gives


def run_convex(model: QuadraticModel, control: RunControl) -> tuple[Reals, Reals] | Outcome | None:
    """The values and duals of a nearly optimal point, or the outcome of a limit or a signal.

    None if the method does not converge, as it cannot on an infeasible or unbounded model.
    """
    try:
        method = PredictorCorrector(model, control)
        return _converge(method, control)
    except MemoryError:
        control.note("The interior method gives up: there is no room for its factors")
        return None
    except ExitError as stop:
        return rounded(model.problem, control, *model.unscale(method.v, method.y), stop.exit)


def _converge(method: PredictorCorrector, control: RunControl) -> tuple[Reals, Reals] | None:
    model = method.model
    best, least, least_primal, waited = None, math.inf, math.inf, 0
    saver = Saver(model.problem, control, control.options.minor_feasibility_tolerance)
    for progress in method.iterates():
        _announce(method, progress, control)
        if saver.is_due:
            point = model.unscale(method.v, method.y)
            basis = rounded(model.problem, control, *point, Exit.CANNOT_IMPROVE).basis
            saver.save(basis, model.sense * progress.objective)
        advanced = progress.error < PROGRESS * least
        advanced |= least > USEFUL and progress.primal < PROGRESS * least_primal
        waited = 0 if advanced else waited + 1
        if advanced:
            least, least_primal = min(least, progress.error), max(progress.primal, 0.0)
        if progress.error <= min(least / PROGRESS, USEFUL):
            best = model.unscale(method.v, method.y)
            if progress.error <= CONVERGED and _passes_on_bounds(model, *best, control):
                break
        patience = FINAL_PATIENCE if least <= CONVERGED else PATIENCE
        if waited >= patience or not progress.mu + progress.error < DIVERGED:
            break
        method.kkt.poll()
        if control.iterations_left <= 0:
            raise ExitError(Exit.ITERATION_LIMIT)
        control.counts.iterations += 1
    if best is None:
        control.note("The interior method gives up: the model may be infeasible or unbounded")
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


def _passes_on_bounds(
    model: QuadraticModel, value: Reals, duals: Reals, control: RunControl
) -> bool:
    """Whether the judge accepts the point as the crossover will round it."""
    problem = model.problem
    gradient = model.sense * Measurement(problem, value, duals).reduced_gradient
    state = classify(problem.matrix, problem.lower, problem.upper, value, gradient)
    between = state == State.SUPERBASIC
    bound = np.where(state == State.AT_UPPER, problem.upper, problem.lower)
    duals = np.where(between[problem.column_count :], 0.0, duals)
    return is_optimal(Measurement(problem, np.where(between, value, bound), duals), control.options)
