"""The interior method on a nonlinear model, from its start to its last word."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from pysnopt_cli.model.arrays import NDArray, Reals
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.candidate import Candidate, Claim, Proposals, Start
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.costs import iteration_cost
from pysnopt_cli.solver.interior.elastic_form import MOST_RISES, ElasticForm
from pysnopt_cli.solver.interior.newton import BreakdownError
from pysnopt_cli.solver.interior.nonconvex import FilterMethod
from pysnopt_cli.solver.interior.rounding import Rounding
from pysnopt_cli.solver.interior.start import (
    Opening,
    open_at,
    recall_method,
    recover_multipliers,
    start_method,
    step_inside,
)
from pysnopt_cli.solver.nonlinear.differences import FORWARD
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.monitor import Monitor
from pysnopt_cli.solver.nonlinear.remembered import evaluation_memory
from pysnopt_cli.solver.nonlinear.scaled import Errors
from pysnopt_cli.solver.nonlinear.target import Target
from pysnopt_cli.solver.nonlinear.verify import verify_derivatives
from pysnopt_cli.solver.recall import recall_into, recalling, snapshot
from pysnopt_cli.solver.starting import unmoved_candidate

# Once SNOPT's tests are met, the method goes on for this many iterations for the sake of a small
# duality gap and of a point that can be rounded in full.
SOLVED = 1e-3  # of the violation: the error at which elastic mode is seen to leave some
STRETCHED = 3.0  # times their least sum: elastic variables that show the weight to be too low
POLISHING = 8
FULL_TRIES = 2  # of those, with a small gap
# Those tests are relative to the multipliers, which are huge where a model has no interior. So they
# count only with a relative duality gap below this.
NEARLY_CLOSED = 1e-4
ROUNDINGS = 1e-6, 1e-8, 1e-11, 0.0  # how far a rounding may go when it cannot be done in full
MOST_REFUSALS = 3  # of polished points
REPEATED = 5  # steps of a restoration, which has no memory, that a stopped run rather takes again
PATIENCE = 200  # iterations that lower neither the objective, nor the violation, nor the error
DIGIT = 0.1  # the factor by which the error has to fall, for `patience`
PROGRESS = 1e-3  # the share by which one of them has to fall


def propose(
    gate: Gate,
    start: Start,
    patience: float = math.inf,
    earlier: Opening | None = None,
    is_elastic: bool = False,
) -> Proposals:
    """It is out of work after this many steps that gain no digit, unless it is closing in."""
    run, control = None, gate.control
    gate.keeps_linear_rows = False
    try:
        own = Start() if is_elastic else start  # elastic mode takes no more than the point
        if memory := control.take_recalled():
            with recalling():
                run = _Run(recall_method(gate, own, memory, is_elastic), own)
                run.recall(memory)
        else:
            opening = open_at(gate, start, earlier, is_elastic)
            run = _Run(start_method(opening, own, is_elastic), own)
            verify_derivatives(gate, run.method.current.point.evaluation)
        yield from run.proposals(patience)
    except BreakdownError as reason:
        control.note(f"The interior method gives up: {reason}")
    except MemoryError:
        if run and run.steps:
            yield run.unrounded(reason=Reason.FACTOR_STORAGE)
            return
        control.note("The interior method gives up: there is no room for its factors")
    except HaltError as halt:
        if run and run.is_stepping and halt.reason in (Reason.INTERRUPTED, Reason.TIME_LIMIT):
            control.counts.major_iterations -= 1  # that step is void
            control.counts.iterations -= 1
        stopped = (
            run.unrounded() if run else unmoved_candidate(gate.problem, start.basis, halt.reason)
        )
        yield replace(stopped, reason=halt.reason, cause=halt.cause)
        return
    if run:
        yield run.unrounded(Claim.OPTIMAL, reason=Reason.STALLED, is_polished=True)


class _Run:
    def __init__(self, method: FilterMethod, start: Start) -> None:
        self.method, self.model, self._start = method, method.form.model, start
        first = method.current.point
        self._monitor = Monitor(self.model, first, lambda: self._rounding().states())
        self._target = Target(self.model, first, POLISHING)
        self._tries = self._refusals = self._waited = 0
        self._least = np.full(3, math.inf)
        self.steps, self.is_stepping = 0, False
        self._marked_step = 0
        self._marked_error = self._least_stretch = math.inf

    def memory(self) -> dict[str, NDArray[Any]]:
        method = self.method
        return {
            **self.model.units.as_memory(),
            "v": method.current.v,
            **nested(
                point=evaluation_memory(method.current.point.evaluation),
                run=snapshot(self, "_least"),
                target=snapshot(self._target),
                method=method.memory(),
                hessian=method.system.hessian.memory(),
            ),
        }

    def recall(self, memory: Memory) -> None:
        """What `recall_method` has left. The target knows its first point by identity."""
        recall_into(self, part(memory, "run"), "_least")
        recall_into(self._target, part(memory, "target"))
        current = self.method.current
        self.method.move_to(current._replace(point=current.point._replace()))

    def proposals(self, patience: float) -> Proposals:
        """Ends only by an exception."""
        method, control = self.method, self.model.control
        if (basis := self._start.basis) and not self.steps:
            point, pi = method.current.point, recover_multipliers(method, basis)
            errors = self.model.measure(point, pi)
            moved = np.abs(point.evaluation.x - basis.value[: len(point.x)]) > 0
            is_intact = not point.evaluation.is_estimated and not moved.any()
            if is_intact and self._target.is_met(point, errors):
                yield self.model.candidate(basis.state, point, pi, Claim.OPTIMAL)
                self._target.note_refusal(errors)
            step_inside(method, basis)
        restoring = 0
        try:
            for length, flag in method.iterates():
                self.steps, self.is_stepping = self.steps + bool(length), False
                restoring = restoring + 1 if flag == "f" else 0
                if self.steps and control.keeps_memory and not 0 < restoring <= REPEATED:
                    control.mark(self.memory().copy)
                errors = self.model.measure(method.current.point, pi := self._multipliers())
                self._announce(pi, errors, length, flag)
                yield from self._claim_optimal(errors)
                yield from self._watch(errors)
                is_closing = errors.is_feasible and errors.relative_gap < NEARLY_CLOSED
                if (error := method.residuals.error(0.0)) < DIGIT * self._marked_error:
                    self._marked_error, self._marked_step = error, self.steps
                self._marked_step -= flag == "f"  # such a step counts twice
                if self.steps >= self._marked_step + patience and not is_closing:
                    patience = math.inf
                    yield self.unrounded(reason=Reason.OUT_OF_WORK)
                if control.iterations_left <= 0:
                    raise HaltError(Reason.ITERATION_LIMIT)
                control.count_major()
                control.counts.iterations += 1
                self.is_stepping = True
        except BreakdownError:
            if self._duality_gap() <= NEARLY_CLOSED:
                yield from self._rounded(ROUNDINGS, is_polished=True)
            raise

    def unrounded(self, claim: Claim = Claim.NONE, **fields: Any) -> Candidate:
        """The point as it is, without another evaluation."""
        point, states = self.method.current.point, self._rounding().states()
        return self.model.candidate(states, point, self._multipliers(), claim, **fields)

    def _rounding(self) -> Rounding:
        point = self.method.current.point
        return Rounding(self.model, point, self._multipliers(), self._start.basis)

    def _multipliers(self) -> Reals:
        """Where the objective is flat, any feasible point is stationary with none at all."""
        method, form = self.method, self.method.form
        pi = form.multipliers(method.y * method.current.point.gradient.any())
        return form.presolved.postsolve(self.model, method.current.point, pi)

    def _duality_gap(self) -> float:
        return self.method.duality_gap() if self.method.current.point.gradient.any() else 0.0

    def _claim_optimal(self, errors: Errors) -> Proposals:
        method, target, differences = self.method, self._target, self.model.gate.differences
        point = method.current.point
        if point.evaluation.is_estimated and differences.stage == FORWARD:
            if target.is_nearly_optimal(errors) and differences.refine():
                point = self.model.differentiate(point) or point
                method.move_to(method.current._replace(point=point))
            return
        if not errors.is_feasible or (gap := self._duality_gap()) > NEARLY_CLOSED:
            return
        if not target.is_met(point, errors):
            return
        is_polished = target.is_polished
        if not is_polished and gap > self.model.options.major_optimality_tolerance:
            return
        self._tries += 1
        partly = is_polished or self._tries > FULL_TRIES
        if not (yield from self._rounded(ROUNDINGS if partly else (), is_polished)) and not partly:
            return
        target.note_refusal(errors)
        is_first = not self.model.gate.rescalings  # a restart of this method costs many iterations
        if is_polished and is_first and (units := target.better_units(point, self._multipliers())):
            yield replace(self.unrounded(reason=Reason.MISSCALED), memory=units.as_memory())
        self._refusals += is_polished
        if self._refusals >= MOST_REFUSALS:
            raise BreakdownError("it makes no progress")

    def _rounded(
        self, limits: tuple[float, ...], is_polished: bool
    ) -> Generator[Candidate, None, bool]:
        """Propose the fullest rounding that still passes SNOPT's tests. True if there was one."""
        rounding, curves_upwards = self._rounding(), self.method.system.curves_upwards
        fields: dict[str, Any] = {"is_polished": is_polished, "curves_upwards": curves_upwards}
        was_proposed = False
        limits, passes = (math.inf, *limits), self._target.is_optimal
        dual_limit = rounding.dual_limit(limits, passes) or 0.0
        tries = [(limit, max(limit, dual_limit)) for limit in limits]
        for limit, dual in tries + [(0.0, it) for it in limits if is_polished and it < dual_limit]:
            if found := rounding.within(limit, dual, passes):
                was_proposed = True
                yield self.model.candidate(*found, Claim.OPTIMAL, **fields)
                if not is_polished:
                    return True
        if is_polished:
            yield self.unrounded(Claim.OPTIMAL, **fields)
        return was_proposed

    def _watch(self, errors: Errors) -> Proposals:
        point = self.method.current.point
        if self._target.has_diverged(point, errors.x_size):
            if not errors.is_feasible:
                raise BreakdownError("its points diverge")
            yield self.unrounded(Claim.UNBOUNDED)
            self._target.note_bounded()
        if self._is_outweighed(errors):
            if not self.method.stiffen():
                raise BreakdownError("it cannot lower the violation")
            self._marked_error = self._least_stretch = math.inf
        now = np.array([point.objective, errors.violation, self.method.residuals.error(0.0)])
        lower = now + PROGRESS * np.abs(now) < self._least
        self._least[lower] = now[lower]
        self._waited = 0 if lower.any() else self._waited + 1
        if self._waited > PATIENCE:
            raise BreakdownError("it makes no progress")

    def _is_outweighed(self, errors: Errors) -> bool:
        """Whether elastic mode is giving up rows for the objective's sake, or has settled so."""
        method, form = self.method, self.method.form
        if errors.is_feasible or not isinstance(form, ElasticForm):
            return False
        stretches, now = method.current.v[form.is_elastic], method.residuals
        violation = float(stretches.max(initial=0.0))
        is_priced = now.mean_product < SOLVED * form.weight * violation
        self._least_stretch = min(self._least_stretch, total := float(stretches.sum()))
        if is_priced and total > STRETCHED * self._least_stretch and form.rises < MOST_RISES:
            return True
        is_settled = now.primal < SOLVED * violation and now.dual * now.scale < SOLVED * form.weight
        return is_settled and now.largest_product < SOLVED * form.weight * violation

    def _announce(self, pi: Reals, errors: Errors, length: float, flag: str) -> None:
        method, model, point = self.method, self.model, self.method.current.point

        def line() -> InteriorIteration:
            return InteriorIteration(
                iteration=model.control.counts.major_iterations,
                step=length,
                evaluations=self._monitor.evaluations,
                feasibility=max(errors.feasibility, errors.linear_feasibility),
                optimality=errors.optimality,
                objective=model.given_objective(point.objective),
                barrier=method.residuals.mean_product * model.units.objective,
                factor_length=method.system.kkt.factors.size,
                shift=method.system.shift,
                flags=flag + "m" * (not method.centering.is_free),
            )

        freedom = max(int(method.form.movable.sum()) - method.form.layout.m, 0)
        self._monitor.announce(point, pi, errors, freedom, line)
        tree = method.system.kkt.factors.tree
        self._monitor.count_work(point, iteration_cost(tree.order, tree.size, tree.work))
