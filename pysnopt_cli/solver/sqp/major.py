"""The major iterations (Gill, Murray and Saunders 2005, section 2)."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.judge.nonlinear import Errors, is_balanced, measure
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.elastic import ElasticMode
from pysnopt_cli.solver.sqp.hessians import Hessians
from pysnopt_cli.solver.sqp.kernels import Merit
from pysnopt_cli.solver.sqp.linesearch import LineSearch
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
_TERM_SHARE = 0.1  # of a row's terms: the violation that counts as 1 for the default limit
_NEARLY_FEASIBLE = 1e-4  # as the log measures it
_COSTLY_FACTORS = 5000  # entries of L and U
_NULL_STEP = 1e-8  # what a degenerate minor iteration moves, at most
_ROUGH = 0.1  # of the gap: after a truncated subproblem, few minors are left for polishing
_CONFINED = 1e-3  # relative to x: the violation limit has all but stopped a smaller step
_MOST_TRUNCATED_STALLS = 10  # subproblems in a row that the minor limit keeps from moving


class MajorIterations:
    """Moves `record.point`. A limit, a signal or the user ends `run` with an exception."""

    def __init__(
        self, evaluator: Evaluator, subproblem: Subproblem, record: Record, control: RunControl
    ) -> None:
        self.evaluator = evaluator
        self.subproblem = subproblem
        self.record = record
        self._control = control
        self.options = options = control.options
        problem = evaluator.problem
        rows = slice(problem.column_count, problem.column_count + evaluator.nonlinear_rows)
        self.merit = Merit(evaluator.pattern, problem.lower[rows], problem.upper[rows])
        self.line = LineSearch(evaluator, subproblem, self.merit, options)
        self.hessians = Hessians(evaluator, subproblem, control)
        self.elastic = ElasticMode(subproblem, evaluator.nonlinear_rows, control)
        self.ray: Reals | None = None
        self.caution = 1.0  # a factor on the violation limit

    def run(self, pi: Reals | None) -> Exit:
        """Iterate from the record's point, with these multipliers if any are known.

        INFEASIBLE only says that these iterations are not reaching a feasible point.
        """
        self._restart(pi)
        self.progress = Progress(self.options.major_feasibility_tolerance)
        self.elastic.restart(self.record.point)
        length = moved = tolerance = 0.0
        while True:
            step = self._find_step(tolerance)
            errors = measure(self.evaluator, self.record.point, step.pi)
            self._announce(step, errors, length)
            if verdict := self._test_optimal(errors) or self._test_hopeless(step, errors, moved):
                return verdict
            self._control.count_major()
            if self.progress.is_flat(self.record.point.objective, errors, self.options):
                return Exit.ACCURACY_NOT_ACHIEVED
            length = self._move(step, errors)
            moved = length * step.size
            if length == 1 and self._is_optimal_without_a_subproblem(step):
                return Exit.OPTIMAL
            tolerance = _ROUGH * errors.gap if step.status is Status.MINOR_LIMIT else 0.0
            if (not length or self.progress.is_idle) and not self._recover(step, errors):
                return self._stall_exit(step, errors)

    def _restart(self, pi: Reals | None) -> None:
        self.merit.restart(self.options.penalty_parameter)
        self._allow_violation()
        self.merit.multipliers[:] = 0 if pi is None else pi
        self._lacks_multipliers = pi is None and self.evaluator.nonlinear_rows > 0
        self.line.least_violation = np.inf
        self.hessians.restart(self.record.point)

    def _allow_violation(self) -> None:
        share = 0.0 if self.options.given("violation_limit") else _TERM_SHARE
        limit = self.caution * self.options.violation_limit
        self.merit.allow_violation(self.record.point, limit, share)

    def _find_step(self, tolerance: float) -> Step:
        point, pi = self.record.point, self.merit.multipliers
        self.subproblem.pose(point, tolerance)
        step = self.hessians.solve(point, pi)
        if self.elastic.begin_if_needed(point, step):
            pi.clip(-self.subproblem.weight, self.subproblem.weight, out=pi)
            step = self.hessians.solve(point, pi)
        if self._lacks_multipliers and step.status is Status.OPTIMAL:
            self._lacks_multipliers, pi[:] = False, step.pi
            if self.hessians.is_exact:  # so far it had none of the constraints' curvature
                step = self.hessians.solve(point, pi)
        self.merit.aim(point, step, self.subproblem.weight)
        return step

    def _announce(self, step: Step, errors: Errors, length: float) -> None:
        record, flags = self.record, self.hessians.current.flags
        record.pi, record.penalty = step.pi, self.merit.penalty
        if step.shift:
            flags = f"{flags[0]}M{flags[2]}"
        flags += self.line.flag + " i"[step.is_elastic] + _STATUS_FLAGS.get(step.status, "")
        record.announce(errors, self.subproblem.qp, length, self.merit.value, flags)

    def _test_optimal(self, errors: Errors) -> Exit | None:
        options = self.options
        if not self.evaluator.has_objective:
            if errors.is_feasible(options) and errors.is_tight(options):
                self.record.pi = np.zeros(len(self.record.pi))
                return Exit.OPTIMAL
        elif self._lacks_accuracy():
            return None
        if errors.is_optimal(options) and (
            self._is_polished(errors) or self.progress.has_polished_enough()
        ):
            return Exit.OPTIMAL
        return None

    def _is_polished(self, errors: Errors) -> bool:
        """Whether the tests are met without help from a large x or a large pi."""
        point, pi, options = self.record.point, self.record.pi, self.options
        return errors.is_tight(options) and is_balanced(self.evaluator, point, pi, errors, options)

    def _is_optimal_without_a_subproblem(self, last: Step) -> bool:
        """After a full step, the last multipliers may spare a large model its last LU."""
        if self.subproblem.qp.factor_length < _COSTLY_FACTORS or self._lacks_accuracy():
            return False
        point = self.record.point
        errors = measure(self.evaluator, point, last.pi)
        if not (errors.is_optimal(self.options) and self._is_polished(errors)):
            return False
        self.merit.aim(point, last._replace(p=0 * last.p, curvature=0.0), self.subproblem.weight)
        self._announce(last, errors, 1.0)
        return True

    def _test_hopeless(self, step: Step, errors: Errors, moved: float) -> Exit | None:
        options, point, subproblem = self.options, self.record.point, self.subproblem
        if point.objective < -options.unbounded_objective_value:
            return Exit.UNBOUNDED
        if moved > options.unbounded_step_size:
            return Exit.UNBOUNDED
        if step.status is Status.UNBOUNDED and not self.elastic.is_active:
            ray = subproblem.qp.ray[: len(point.x)]
            if not ray[: self.evaluator.nonlinear_columns].any():
                self.ray = ray * (1.0 if subproblem.scales is None else subproblem.scales)
                return Exit.UNBOUNDED
        if self.progress.is_creeping and self.line.flag == "d":
            return Exit.VIOLATION_LIMIT
        stuck = step.status is Status.INFEASIBLE or self.progress.is_creeping
        if stuck and not errors.is_feasible(options):
            return Exit.INFEASIBLE
        outweighed = step.is_elastic and self.elastic.is_outweighed(self.merit, errors)
        return Exit.INFEASIBLE if outweighed and not self.elastic.raise_weight() else None

    def _lacks_accuracy(self) -> bool:
        return self.record.point.is_estimated and not self.evaluator.differences.central

    def _move(self, step: Step, errors: Errors) -> float:
        """Search along the step, and learn from it. Returns its length, or 0 for a failure."""
        point, least = self.record.point, _NULL_STEP * (step.status is Status.MINOR_LIMIT)
        if step.status in (Status.UNBOUNDED, Status.INFEASIBLE) or not least < step.size < np.inf:
            return 0.0
        if self._lacks_accuracy() and errors.is_nearly_optimal(self.options, 0.0):
            return 0.0
        if (
            self.evaluator.nonlinear_rows
            and errors.feasibility <= _NEARLY_FEASIBLE
            and not self.options.given("violation_limit")
        ):
            self._allow_violation()
        # H = I knows nothing of the variables' scales, so each is held to its own size.
        fresh = self.hessians.current.is_fresh
        reach = step.relative_reach if fresh else step.reach / (1 + errors.x_size)
        if not (found := self.line.search(point, step, reach)):
            return 0.0
        self.record.point, length, lowered = found
        self.merit.advance(length)
        self.hessians.update(
            point, self.record.point, step, length, errors.feasibility <= _NEARLY_FEASIBLE
        )
        confined = self.line.flag == "d" and (step.is_elastic or length * reach < _CONFINED)
        self.progress.note_step(errors, length, lowered, confined)
        return length

    def _recover(self, step: Step, errors: Errors) -> bool:
        """Try the next remedy for a stall. False if none is left."""
        record, options = self.record, self.options
        if record.point.is_estimated and self.evaluator.differences.refine():
            record.point = self.evaluator.differentiate(record.point) or record.point
            self.progress = Progress(options.major_feasibility_tolerance)
            return True
        stalls = self.progress.note_stall(record.point.objective, errors)
        if errors.is_optimal(options):
            return False
        if step.status is Status.MINOR_LIMIT:
            return stalls < _MOST_TRUNCATED_STALLS
        if step.status is Status.UNBOUNDED and self.elastic.raise_weight():
            return True
        if step.is_elastic and not errors.is_tight(options):
            return self.elastic.raise_weight()
        if stalls == 1:
            self.hessians.change(record.point)
        elif stalls == 2:
            self.subproblem.start_cold()
            self._restart(None)
        return stalls <= 2

    def _stall_exit(self, step: Step, errors: Errors) -> Exit:
        if errors.is_optimal(self.options):
            return Exit.OPTIMAL
        if step.status is Status.SUPERBASICS_LIMIT:
            return Exit.SUPERBASICS_LIMIT
        if errors.is_nearly_optimal(self.options, self.record.point.objective):
            return Exit.ACCURACY_NOT_ACHIEVED
        if step.status is Status.MINOR_LIMIT:
            return Exit.MINOR_ITERATION_LIMIT
        if step.status is Status.UNBOUNDED:
            return Exit.UNBOUNDED
        return Exit.VIOLATION_LIMIT if self.line.flag == "d" else Exit.CANNOT_IMPROVE
