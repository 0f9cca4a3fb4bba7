"""Run the interior method on a nonlinear model until the judge accepts its point."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.stops import explain_stop
from pysnopt_cli.solver.evaluation.verify import verify_derivatives
from pysnopt_cli.solver.interior.newton import BreakdownError
from pysnopt_cli.solver.interior.nonconvex import FilterMethod
from pysnopt_cli.solver.interior.record import Record
from pysnopt_cli.solver.interior.rounding import Rounding
from pysnopt_cli.solver.interior.start import resume, start_method
from pysnopt_cli.solver.judge.nonlinear import Errors, measure
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.starting import unmoved_outcome

# Once the judge is content, the method goes on for at most this many iterations for the sake of a
# small duality gap and of a point that can be rounded in full.
MOST_EXTRA = 8
FULL_TRIES = 2  # of those, with a small gap
# The judge's measure is relative to the multipliers, which are huge where a model has no interior.
# So its word counts only with a relative duality gap below this.
NEARLY_CLOSED = 1e-4
REACHES = 1e-6, 1e-8, 1e-11, 0.0  # how far the rounding may go when it cannot be done in full
PATIENCE = 200  # iterations that lower neither the objective, nor the violation, nor the error
PROGRESS = 1e-3  # the share by which one of them has to fall


Confirm: TypeAlias = Callable[[Outcome], bool]


class Ending(NamedTuple):
    # OPTIMAL has passed the judge, CANNOT_IMPROVE asks for another method to go on, and any other
    # EXIT ends the run. None says that the method never had a point.
    outcome: Outcome | None
    curved_upwards: bool = False  # the last step needed no shift, so it was not near a saddle


def run_nonconvex(
    evaluator: Evaluator,
    control: RunControl,
    basis: Basis | None,
    exact: bool,
    confirm: Confirm = bool,
) -> Ending:
    """`confirm` is a further test that an optimal outcome has to pass."""
    run, outcome, exit = None, None, Exit.CANNOT_IMPROVE
    try:
        run = _Run(start_method(evaluator, control, basis, exact), control, basis, confirm)
        verify_derivatives(evaluator, run.method.current.point, control)
        outcome = basis and resume(run.method, basis, control.options)
        outcome = outcome or run.converge()
    except BreakdownError as reason:
        control.note(f"The interior method gives up: {reason}")
    except MemoryError:
        control.note("The interior method gives up: there is no room for its factors")
    except (Stop, ExitError) as error:
        exit, _ = explain_stop(error, control)
    if run is None:
        failed = exit is Exit.CANNOT_IMPROVE
        return Ending(None if failed else unmoved_outcome(evaluator.problem, basis, exit))
    outcome = outcome or run.rounding().unmoved_outcome(control, exit)
    return Ending(outcome, run.method.system.curves_upwards)


class _Run:
    def __init__(
        self, method: FilterMethod, control: RunControl, start: Basis | None, confirm: Confirm
    ) -> None:
        self.method, self.control, self._confirm = method, control, confirm
        self._start = start
        self.evaluator = method.model.evaluator
        self._record = Record(method, control, self.rounding)
        self._passes = self._tries = self._waited = 0
        self._least = np.full(3, math.inf)

    def converge(self) -> Outcome:
        method = self.method
        try:
            for length, flag in method.iterates():
                errors = measure(self.evaluator, method.current.point, self._multipliers())
                self._record.announce(errors, length, flag)
                if outcome := self._finish(errors):
                    return outcome
                self._watch(errors)
                self._record.count()
        except BreakdownError:
            if self._gap() <= NEARLY_CLOSED and (outcome := self._round(REACHES)):
                return outcome
            raise
        raise AssertionError("the iterates never end")

    def rounding(self) -> Rounding:
        return Rounding(self.evaluator, self.method.current.point, self._multipliers(), self._start)

    def _multipliers(self) -> Reals:
        """Where the objective is flat, any feasible point is stationary with none at all."""
        method = self.method
        return method.model.multipliers(method.y * method.gradient.any())

    def _finish(self, errors: Errors) -> Outcome | None:
        method, options, evaluator = self.method, self.control.options, self.evaluator
        point = method.current.point
        if point.is_estimated and not evaluator.differences.central:
            if errors.is_nearly_optimal(options, 0.0):
                evaluator.differences.central = True
                point = evaluator.differentiate(point) or point
                method.move_to(method.current._replace(point=point))
            return None
        if not errors.is_optimal(options) or (gap := self._gap()) > NEARLY_CLOSED:
            return None
        settled = gap <= options.major_optimality_tolerance and errors.is_tight(options)
        self._passes += 1
        self._tries += settled
        if self._passes > MOST_EXTRA or self._tries > FULL_TRIES:
            return self._round(REACHES)
        return self._round(()) if settled else None

    def _gap(self) -> float:
        return self.method.duality_gap() if self.method.gradient.any() else 0.0

    def _round(self, reaches: tuple[float, ...]) -> Outcome | None:
        rounding = self.rounding()
        for reach in (math.inf, *reaches):
            outcome = rounding.optimal_outcome(self.control, reach)
            if outcome and self._confirm(outcome):
                return outcome
        return None

    def _watch(self, errors: Errors) -> None:
        options, point = self.control.options, self.method.current.point
        is_low = point.objective < -options.unbounded_objective_value
        if is_low and errors.is_feasible(options) and errors.is_tight(options):
            raise ExitError(Exit.UNBOUNDED)
        if is_low or errors.x_size > options.unbounded_step_size:
            raise BreakdownError("its points diverge")
        now = np.array([point.objective, errors.violation, self.method.residuals.error(0.0)])
        lower = now + PROGRESS * np.abs(now) < self._least
        self._least[lower] = now[lower]
        self._waited = 0 if lower.any() else self._waited + 1
        if self._waited > PATIENCE or self._passes > 3 * MOST_EXTRA:
            raise BreakdownError("it makes no progress")
