"""Counting, logging and saving the iterations of the nonlinear interior method."""

from collections.abc import Callable

from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import Iterate
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.interior.nonconvex import FilterMethod
from pysnopt_cli.solver.interior.rounding import Rounding
from pysnopt_cli.solver.judge.nonlinear import Errors
from pysnopt_cli.solver.saving import Saver


class Record:
    """A limit, a signal or the user's monitor raises `ExitError`."""

    def __init__(
        self, method: FilterMethod, control: RunControl, rounding: Callable[[], Rounding]
    ) -> None:
        self.method, self.control, self.rounding = method, control, rounding
        self.evaluator = method.model.evaluator
        tolerance = control.options.major_feasibility_tolerance
        self._saver = Saver(self.evaluator.problem, control, tolerance)

    def count(self) -> None:
        control = self.control
        if control.iterations_left <= 0:
            raise ExitError(Exit.ITERATION_LIMIT)
        control.count_major()
        control.counts.iterations += 1

    def announce(self, errors: Errors, length: float, flag: str) -> None:
        control, method, evaluator = self.control, self.method, self.evaluator
        counts, point, differences = control.counts, method.current.point, evaluator.differences
        objective = evaluator.sense * point.objective
        feasibility = max(errors.feasibility, errors.linear_violation)
        if control.listener:
            estimates = differences.forward_calls + differences.central_calls
            control.notify(
                InteriorIteration(
                    iteration=counts.major_iterations,
                    step=length,
                    evaluations=counts.function_evaluations - estimates,
                    feasibility=feasibility,
                    optimality=errors.optimality,
                    objective=objective,
                    barrier=method.residuals.mean_product / method.model.objective_scale,
                    factor_length=method.system.kkt.factors.size,
                    shift=method.system.shift,
                    flags=flag + "m" * (not method.centering.is_free),
                )
            )
            if self._saver.is_due:
                outcome = self.rounding().unmoved_outcome(control, Exit.CANNOT_IMPROVE)
                self._saver.save(outcome.basis, objective)
        if monitor := evaluator.functions.monitor:
            duals = evaluator.sense * method.model.multipliers(method.y)
            freedom = max(int(method.model.movable.sum()) - method.model.layout.m, 0)
            majors, minors = counts.major_iterations, counts.iterations
            measures = objective, feasibility, errors.optimality
            if monitor(Iterate(majors, minors, *measures, freedom, point.x.copy(), duals)):
                raise ExitError(Exit.USER_ABORT)
