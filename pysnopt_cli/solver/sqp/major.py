"""The major iterations (Gill, Murray and Saunders 2005, section 2)."""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.judge.nonlinear import Errors, measure
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.bfgs import QuasiNewton, quasi_newton
from pysnopt_cli.solver.sqp.elastic import ElasticMode
from pysnopt_cli.solver.sqp.exact import ExactHessian
from pysnopt_cli.solver.sqp.linesearch import LineSearch, Trial
from pysnopt_cli.solver.sqp.merit import Merit
from pysnopt_cli.solver.sqp.progress import Progress
from pysnopt_cli.solver.sqp.record import Record
from pysnopt_cli.solver.sqp.subproblem import Step, Subproblem

_STATUS_FLAGS = {
    Status.MINOR_LIMIT: "t",
    Status.NEW_SUPERBASICS_LIMIT: "T",
    Status.UNBOUNDED: "u",
    Status.STALLED: "w",
    Status.SUPERBASICS_LIMIT: "z",
}
_ELASTIC_SOLVED = 1e-3
_ELASTIC_STUCK = 0.9
_PI_HAT = False


class MajorIterations:
    """Moves `record.point`. A limit, a signal or the user ends `run` with an exception."""

    def __init__(
        self, evaluator: Evaluator, subproblem: Subproblem, record: Record, control: RunControl
    ) -> None:
        self.evaluator = evaluator
        self.subproblem = subproblem
        self.record = record
        self.control = control
        self.options = options = control.options
        problem = evaluator.problem
        rows = slice(problem.column_count, problem.column_count + evaluator.nonlinear_rows)
        self.merit = Merit(evaluator.pattern, problem.lower[rows], problem.upper[rows])
        self.line = LineSearch(evaluator, self.merit, options)
        self.elastic = ElasticMode(subproblem, evaluator.nonlinear_rows, control)
        self.progress = Progress(options)
        self.hessian: QuasiNewton | ExactHessian
        if options.hessian in (None, "exact") and (triangle := evaluator.hessian_pattern):
            self.hessian = ExactHessian(evaluator, subproblem, triangle)
        else:
            if options.hessian == "exact":
                control.note("The model has no second derivatives, so BFGS is used")
            self.hessian = quasi_newton(evaluator, subproblem, options)
        self.ray: Reals | None = None
        self._knows_multipliers = False
        self._moved = 0.0

    def run(self, pi: Reals | None) -> Exit:
        """Iterate from the record's point, with these multipliers if any are known."""
        record, length = self.record, 0.0
        self._restart(pi)
        while True:
            step = self._find_step()
            errors = measure(self.evaluator, record.point, step.pi)
            self._announce(step, errors, length)
            if verdict := self._verdict(step, errors):
                return verdict
            record.next_major()
            trial = self._search(step, errors)
            length = self._accept(trial, step) if trial else 0.0
            if self.progress.has_stalled(trial is not None) and not self._recover(step, errors):
                return self._stall_exit(step, errors)

    def _restart(self, pi: Reals | None) -> None:
        point, options = self.record.point, self.options
        self.merit.restart(point, options.penalty_parameter, options.violation_limit)
        self.merit.multipliers[:] = 0 if pi is None else pi
        self._knows_multipliers = pi is not None
        self.elastic.restart(point)
        self.hessian.reset()
        self.progress.restart()
        self._moved = 0.0

    def _find_step(self) -> Step:
        point, merit = self.record.point, self.merit
        self.subproblem.pose(point)
        step = self._solve()
        if self.elastic.begin_if_needed(point, step):
            step = self._solve()
        if not self._knows_multipliers and step.status == Status.OPTIMAL:
            self._knows_multipliers = True
            merit.multipliers[:] = step.pi
            if isinstance(self.hessian, ExactHessian) and self.evaluator.nonlinear_rows:
                step = self._solve()
        merit.aim(point, step, self.subproblem.weight)
        return step

    def _solve(self) -> Step:
        weight, pi = self.subproblem.weight, self.merit.multipliers
        if weight < math.inf:
            pi.clip(-weight, weight, out=pi)
        return self.hessian.solve(self.record.point, pi)

    def _announce(self, step: Step, errors: Errors, length: float) -> None:
        record = self.record
        record.pi, record.penalty = step.pi, self.merit.penalty
        flags = self.hessian.flags + self.line.flag + " i"[step.is_elastic]
        flags += _STATUS_FLAGS.get(step.status, "")
        record.announce(errors, self.subproblem.qp, length, self.merit.value, flags)

    def _verdict(self, step: Step, errors: Errors) -> Exit | None:
        """INFEASIBLE only says that these iterations cannot reach a feasible point."""
        options, point = self.options, self.record.point
        if not self.evaluator.weight and errors.is_feasible(options) and errors.is_tight(options):
            self.record.pi = np.zeros(len(step.pi))
            return Exit.OPTIMAL
        if errors.is_optimal(options) and not self._lacks_accuracy():
            self.progress.passes += 1
            if errors.is_tight(options) or self.progress.has_tightened_enough():
                return Exit.OPTIMAL
        if point.objective < -options.unbounded_objective_value:
            return Exit.UNBOUNDED
        if self._moved > options.unbounded_step_size:
            return Exit.UNBOUNDED
        if step.status == Status.UNBOUNDED:
            ray = self.subproblem.qp.ray[: len(point.x)]
            if (
                not ray[: self.evaluator.nonlinear_columns].any()
                and self.subproblem.weight == math.inf
            ):
                self.ray = ray * (1.0 if self.subproblem.scales is None else self.subproblem.scales)
                return Exit.UNBOUNDED
        if step.status == Status.INFEASIBLE and not errors.is_feasible(options):
            return Exit.INFEASIBLE
        merit = self.merit
        if (
            step.is_elastic
            and errors.optimality < _ELASTIC_SOLVED
            and merit.linearized_violation > _ELASTIC_STUCK * merit.violation
            and not errors.is_tight(options)
            and not self.elastic.raise_weight()
        ):
            return Exit.INFEASIBLE
        return None

    def _lacks_accuracy(self) -> bool:
        return self.record.point.is_estimated and not self.evaluator.differences.central

    def _search(self, step: Step, errors: Errors) -> Trial | None:
        if step.status in (Status.UNBOUNDED, Status.INFEASIBLE) or np.array_equal(
            step.target, self.record.point.x
        ):
            return None
        if self._lacks_accuracy() and errors.is_nearly_optimal(self.options, 0.0):
            return None
        if step.status == Status.MINOR_LIMIT and np.abs(step.p).max() < 1e-8:
            return None
        trial = self.line.search(self.record.point, step, errors.x_size)
        if trial:
            self.progress.note(errors, self.merit.value - trial.value > self.line.noise)
        return trial

    def _accept(self, trial: Trial, step: Step) -> float:
        assert trial.point
        self.merit.advance(trial.length)
        pi = step.pi if _PI_HAT else self.merit.multipliers
        self.hessian.update(self.record.point, trial.point, pi, trial.length)
        self.record.point = trial.point
        self._moved = trial.length * float(np.abs(step.p).max())
        return trial.length

    def _recover(self, step: Step, errors: Errors) -> bool:
        """Try the next remedy for a stall. False if none is left."""
        record, options = self.record, self.options
        if self._lacks_accuracy():
            self.evaluator.differences.central = True
            record.point = self.evaluator.differentiate(record.point) or record.point
            return True
        if errors.is_optimal(options):
            return False
        if step.status == Status.MINOR_LIMIT:
            return self.progress.next_remedy(record.point.objective, errors) < 10
        if step.status == Status.UNBOUNDED and self.elastic.raise_weight():
            return True
        if step.is_elastic and not errors.is_tight(options):
            return self.elastic.raise_weight()
        remedy = self.progress.next_remedy(record.point.objective, errors)
        if remedy == 0:
            if not self.hessian.reset() and isinstance(self.hessian, ExactHessian):
                self.control.note("The exact Hessian gives no progress. Going on with BFGS")
                self.hessian = quasi_newton(self.evaluator, self.subproblem, options)
            return True
        if remedy == 1:
            self.hessian.reset()
            self.subproblem.start_cold()
            self.merit.restart(record.point, options.penalty_parameter, options.violation_limit)
            self._knows_multipliers = False
            return True
        return False

    def _stall_exit(self, step: Step, errors: Errors) -> Exit:
        options = self.options
        if errors.is_optimal(options):
            return Exit.OPTIMAL
        if step.status == Status.SUPERBASICS_LIMIT:
            return Exit.SUPERBASICS_LIMIT
        if errors.is_nearly_optimal(options, self.record.point.objective):
            return Exit.ACCURACY_NOT_ACHIEVED
        if step.status == Status.MINOR_LIMIT:
            return Exit.MINOR_ITERATION_LIMIT
        if step.status == Status.UNBOUNDED:
            return Exit.UNBOUNDED
        if self.line.flag == "d":
            return Exit.VIOLATION_LIMIT
        return Exit.CANNOT_IMPROVE
