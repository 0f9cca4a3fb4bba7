"""What the interior method proposes for an LP or a convex QP, after a crossover."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.candidate import Candidate, Claim, Proposals
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.costs import iteration_cost
from pysnopt_cli.solver.crossover.finish import holding_gradient, rounded, vertex
from pysnopt_cli.solver.crossover.kernels import classify
from pysnopt_cli.solver.interior.convex import FINISHABLE, PredictorCorrector, Progress
from pysnopt_cli.solver.interior.convex_start import start_near
from pysnopt_cli.solver.interior.quadratic import QuadraticModel
from pysnopt_cli.solver.recall import like, recall_into, recalling, snapshot
from pysnopt_cli.solver.saving import Saver

CONVERGED = 1e-8  # from this error on, each point is tried with its variables on their bounds
USEFUL = 1e-4  # a method that stalls within this error still saves the active-set method work
PATIENCE = 30  # iterations without progress that mean a stall
FINAL_PATIENCE = 8  # the same once the error is below CONVERGED
LINEAR_PATIENCE = 5  # and for an LP that the simplex method can finish
PROGRESS = 0.7  # the share of its least value below which an error has to fall
PUSH_WORK = 1e8  # between two pauses of the crossover
# A QP's point is projected onto its face from this error on, and again at each such share of it.
# For an LP that saved no iterations.
PROJECTED, PROJECTION_SPACING = 1e-6, 0.1
DIVERGED = 1e30  # a barrier parameter that only an infeasible or unbounded model gives

Point = tuple[Reals, Reals]  # v and y


def propose(
    model: QuadraticModel,
    control: RunControl,
    suffices: Callable[[Basis, Reals], bool],
    start: Basis | None = None,
) -> Proposals:
    """A QP's optimum, or a vertex near an LP's. Nothing if the model has no optimum.

    A crossover costs too much to make one for each iterate, so `suffices` says when it is time.
    A `start` is the point at which an earlier run of this method was stopped.
    """
    run = None
    try:
        run = _Run(PredictorCorrector(model, control), control, suffices)
        found = run.conclude(start)
    except MemoryError:
        if not (run and run.steps):
            control.note("The interior method gives up: there is no room for its factors")
            return
        reason = Reason.FACTOR_STORAGE
    except HaltError as stop:
        if not (run and run.shown):
            raise
        reason = stop.reason
    else:
        if found:
            yield found
        else:
            control.note("The interior method gives up: the model may be infeasible or unbounded")
        return
    del run.method  # with its factors
    yield replace(run.unrounded(), reason=reason)


class _Run:
    def __init__(
        self,
        method: PredictorCorrector,
        control: RunControl,
        suffices: Callable[[Basis, Reals], bool],
    ) -> None:
        self.method, self._model, self._control = method, method.model, control
        self._suffices = suffices
        self._saver = Saver(
            self._model.problem, control, control.options.minor_feasibility_tolerance
        )
        self.steps = self._waited = 0
        self._least = self._least_primal = self._mu = math.inf
        self._objective, self._has_converged = 0.0, False
        self._projects_from = -1.0 if self._model.problem.quadratic is None else PROJECTED
        self._best: Point | None = None
        self.shown: Point | None = None  # that of the log's last line

    def conclude(self, start: Basis | None) -> Candidate | None:
        problem, control = self._model.problem, self._control
        memory = control.take_recalled() or {}
        if memory:
            with recalling():
                self._recall(memory)
        elif start:
            start_near(self.method, start)
        if not self._has_converged:
            self._converge(is_started=bool(memory or start))
        if not self._best:
            return None
        best = self._model.unscale(*self._best)
        if problem.quadratic is not None:
            return replace(rounded(problem, control, *best), claim=Claim.OPTIMAL)
        control.note("Crossover to a vertex, from which the simplex method finishes")
        self._has_converged, self.shown = True, self._best
        self._mark(pushes := part(memory, "crossover"))
        if control.is_saving and not memory and not self._saver.has_saved:
            self._save()
        return vertex(problem, control, *best, pushes, self._pause)

    def unrounded(self) -> Candidate:
        """The point as the log showed it, with the states that a crossover would begin with."""
        assert self.shown
        value, duals = self._model.unscale(*self.shown)
        state = rounded(self._model.problem, self._control, value, duals).basis.state
        return Candidate(Basis(state, value), duals)

    def _converge(self, is_started: bool) -> None:
        method, control = self.method, self._control
        tree = self._model.layout.tree
        work = iteration_cost(tree.order, tree.size, tree.work)
        for progress in method.iterates(is_started):
            stepped = self.shown is not None
            control.counts.iterations += stepped
            self.steps += stepped
            self.shown = point = method.v.copy(), method.y.copy()
            self._objective = self._model.sense * progress.objective
            self._mark()
            _announce(method, progress, control)
            if self._saver.take_turn(work):
                self._save()
            if self._is_over(progress, point):
                return
            control.poll()
            if control.iterations_left <= 0:
                raise HaltError(Reason.ITERATION_LIMIT)

    def _is_over(self, progress: Progress, point: Point) -> bool:
        advanced = progress.error < PROGRESS * self._least
        advanced |= self._least > USEFUL and progress.primal < PROGRESS * self._least_primal
        # The errors are relative to 1 at least, and in these units the objective may be far less.
        gap = progress.mu * self.method.barrier.count
        closing = gap > CONVERGED * abs(progress.objective) > 0 and self._least <= CONVERGED
        closing, self._mu = closing and progress.mu < PROGRESS * self._mu, progress.mu
        self._waited = 0 if advanced or closing else self._waited + 1
        if advanced:
            self._least = min(self._least, progress.error)
            self._least_primal = max(progress.primal, 0.0)
        if progress.error <= max(min(self._least / PROGRESS, USEFUL), CONVERGED * closing):
            self._best = point
            if self._is_finished(progress, point):
                return True
        patience = FINAL_PATIENCE if self._least <= CONVERGED else PATIENCE
        if self._model.problem.quadratic is None and self._least <= FINISHABLE:
            patience = LINEAR_PATIENCE
        return self._waited >= patience or not progress.mu + progress.error < DIVERGED

    def _is_finished(self, progress: Progress, point: Point) -> bool:
        model, method = self._model, self.method
        if progress.error <= self._projects_from and method.barrier.count and self.steps:
            self._projects_from = PROJECTION_SPACING * progress.error
            projection = method.projection()
            if self._suffices(*_on_bounds(model, projection)):
                self._best = projection
                return True
            if progress.error > PROJECTION_SPACING * CONVERGED:
                return False
        return progress.error <= CONVERGED and self._suffices(*_on_bounds(model, point))

    def _pause(self, pushes: Memory) -> None:
        self._mark(pushes)
        self._control.poll()
        if self._saver.take_turn(PUSH_WORK):
            self._save()

    def _save(self) -> None:
        point = self.unrounded()
        self._saver.save(point.basis, self._objective, point.duals)

    def _mark(self, pushes: Memory | None = None) -> None:
        if self._control.keeps_memory:
            best = dict(zip(("v", "y"), self._best or (), strict=False))
            iterate = None if self._has_converged else self.method.memory()
            memory = nested(run=snapshot(self), method=iterate, best=best, crossover=pushes)
            self._control.mark(memory.copy)

    def _recall(self, memory: Memory) -> None:
        recall_into(self, part(memory, "run"))
        if best := part(memory, "best"):
            self._best = like(self.method.v, best["v"]), like(self.method.y, best["y"])
        if not self._has_converged:
            self.method.recall(part(memory, "method"))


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


def _on_bounds(model: QuadraticModel, point: Point) -> tuple[Basis, Reals]:
    """As the crossover will round it, but with no variable made basic."""
    problem, (value, duals) = model.problem, model.unscale(*point)
    gradient = holding_gradient(problem, value, duals)
    state = classify(problem.matrix, problem.lower, problem.upper, value, gradient)
    between = state == State.SUPERBASIC
    bound = np.where(state == State.AT_UPPER, problem.upper, problem.lower)
    duals = np.where(between[problem.column_count :], 0.0, duals)
    return Basis(state, np.where(between, value, bound)), duals
