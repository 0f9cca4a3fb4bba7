"""The latest good point of a run, and what is told of each major iteration."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.events.nonlinear import MajorIteration
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import Iterate
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.judge.nonlinear import Errors, measure
from pysnopt_cli.solver.qp.solver import QuadraticSolver
from pysnopt_cli.solver.saving import Saver
from pysnopt_cli.solver.sqp.subproblem import Subproblem


class Record:
    """`point` and `pi` are what the run returns, however it ends."""

    def __init__(
        self, evaluator: Evaluator, subproblem: Subproblem, point: Point, control: RunControl
    ) -> None:
        self.point = point
        self.pi: Reals = np.zeros(len(point.activity))
        self.penalty = 0.0
        self.feasible: Point | None = None  # the last one announced
        self._evaluator = evaluator
        self._subproblem = subproblem
        self._control = control
        self._logged = control.counts.iterations
        self._saver = Saver(evaluator.problem, control, control.options.major_feasibility_tolerance)

    def announce(
        self, errors: Errors, qp: QuadraticSolver, length: float, merit: float, flags: str
    ) -> None:
        """Log the point, and show it to the user's monitor. Raises `ExitError` if that objects."""
        control, evaluator, point = self._control, self._evaluator, self.point
        counts, sense, functions = control.counts, evaluator.sense, evaluator.functions
        if errors.violation <= control.options.major_feasibility_tolerance:
            self.feasible = point
        if control.listener:
            differences = evaluator.differences.forward_calls + evaluator.differences.central_calls
            control.notify(
                MajorIteration(
                    major=counts.major_iterations,
                    iterations=counts.iterations,
                    minors=counts.iterations - self._logged,
                    step=length,
                    evaluations=counts.function_evaluations - differences,
                    feasibility=errors.feasibility,
                    optimality=errors.optimality,
                    merit=sense * merit,
                    objective=sense * point.objective,
                    factor_length=qp.factor_length,
                    swaps=qp.swaps,
                    superbasics=qp.superbasics,
                    condition=qp.condition,
                    penalty=self.penalty,
                    flags=flags + "c" * evaluator.differences.central,
                    x=point.x[: evaluator.nonlinear_columns],
                    duals=sense * self.pi[: evaluator.nonlinear_rows],
                    constraints=point.values.constraints,
                    jacobian=functions.jacobian_pattern.with_values(point.values.jacobian),
                )
            )
            self._logged = counts.iterations
            if self._saver.is_due:
                self._saver.save(self._subproblem.basis(point), sense * point.objective)
        if functions.monitor and functions.monitor(
            Iterate(
                counts.major_iterations,
                counts.iterations,
                sense * point.objective,
                errors.feasibility,
                errors.optimality,
                qp.superbasics,
                point.x.copy(),
                sense * self.pi,
            )
        ):
            raise ExitError(Exit.USER_ABORT)

    def restoration_step(self, qp: QuadraticSolver) -> None:
        """Announce and count an iteration that minimises the violation."""
        point, pi = self.point, self.pi
        errors = measure(self._evaluator, point._replace(gradient=np.zeros(len(point.x))), pi)
        self.announce(errors, qp, 1.0, point.objective, "    f")
        self._control.count_major()
