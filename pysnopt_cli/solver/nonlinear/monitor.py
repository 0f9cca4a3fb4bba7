"""What is told of each major iteration of either method: to the log, the files and the user."""

from collections.abc import Callable

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.events import Event
from pysnopt_cli.model.functions import Iterate, Stop
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.costs import iteration_cost
from pysnopt_cli.solver.nonlinear.gate import halt_for
from pysnopt_cli.solver.nonlinear.scaled import Errors, Point, ScaledModel
from pysnopt_cli.solver.nonlinear.trail import Visit
from pysnopt_cli.solver.saving import Saver

WORK_BESIDES = 3.0  # evaluations and line searches, in iterations of the convex interior method


class Monitor:
    def __init__(self, model: ScaledModel, first: Point, states: Callable[[], States]) -> None:
        """`states` gives those of a basis for the latest point, when one is to be saved."""
        self._model, self._states = model, states
        tolerance = model.options.major_feasibility_tolerance
        is_timed = not model.gate.functions.automatic_derivatives
        self._saver = Saver(model.gate.problem, model.control, tolerance, is_timed)
        self._least_work = WORK_BESIDES * iteration_cost(len(model.lower), len(model.pattern.index))
        self._visit(first, feasible=False)

    @property
    def evaluations(self) -> int:
        """For the log, which leaves out the differences."""
        differences = self._model.gate.differences
        estimates = differences.forward_calls + differences.central_calls
        return self._model.control.counts.function_evaluations - estimates

    def announce(
        self, point: Point, pi: Reals, errors: Errors, superbasics: int, line: Callable[[], Event]
    ) -> None:
        """Raises `HaltError` if the user's monitor objects."""
        model, control = self._model, self._model.control
        objective = model.given_objective(point.objective)
        self._visit(point, errors.is_feasible)
        if control.listener:
            control.notify(line())
        if monitor := model.gate.functions.monitor:
            iterate = Iterate(
                control.counts.major_iterations,
                control.counts.iterations,
                objective,
                max(errors.feasibility, errors.linear_feasibility),
                errors.optimality,
                superbasics,
                point.evaluation.x.copy(),
                model.duals(pi),
            )
            try:
                if monitor(iterate):
                    raise HaltError(Reason.USER_ABORT)
            except Stop as stop:
                raise halt_for(stop) from stop

    def count_work(self, point: Point, work: float) -> None:
        """Of an iteration's linear algebra. Saves the point if that is due."""
        model = self._model
        if self._saver.take_turn(work + self._least_work):
            basis = model.basis(self._states(), point)
            self._saver.save(basis, model.given_objective(point.objective))

    def _visit(self, point: Point, feasible: bool) -> None:
        objective = point.objective * self._model.units.objective
        self._model.gate.trail.add(Visit(point.evaluation, objective), feasible)
