"""A nonlinear model from its start to its EXIT."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Note
from pysnopt_cli.model.events.nonlinear import NonlinearTotals
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.evaluation.verify import verify_derivatives
from pysnopt_cli.solver.judge.nonlinear import measure
from pysnopt_cli.solver.linear import solve_linear
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.sqp.major import MajorIterations
from pysnopt_cli.solver.sqp.proximal import Projector, linear_part
from pysnopt_cli.solver.sqp.record import Record
from pysnopt_cli.solver.sqp.restoration import Restoration
from pysnopt_cli.solver.sqp.stall import explain_stall
from pysnopt_cli.solver.sqp.start import defined_point, suggested_start
from pysnopt_cli.solver.sqp.subproblem import Subproblem

_MOST_RESTORATIONS = 5
_MAY_BE_INFEASIBLE = Exit.INFEASIBLE, Exit.UNBOUNDED, Exit.CANNOT_IMPROVE, Exit.VIOLATION_LIMIT


def solve_nonlinear(problem: Problem, control: RunControl, basis: Basis | None) -> Outcome:
    evaluator = Evaluator(problem, control)
    return last_call(evaluator, control, run_sqp(evaluator, control, basis))


def run_sqp(
    evaluator: Evaluator, control: RunControl, basis: Basis | None, duals: Reals | None = None
) -> Outcome:
    """Sparse SQP, from a basis and its duals if they are given. Every EXIT is returned."""
    run = _Run(evaluator, control, basis)
    count = 0
    try:
        with np.errstate(all="ignore"):
            if infeasible := run.satisfy_linear_rows():
                return infeasible
            exit = run.iterate(duals)
    except (Stop, ExitError) as error:
        exit = _explain(error, control)
        count = error.count if isinstance(error, ExitError) else 0
    return run.outcome(exit, count)


def last_call(evaluator: Evaluator, control: RunControl, outcome: Outcome) -> Outcome:
    """Let the user's functions know that the run is over."""
    if control.counts.function_evaluations:
        x = outcome.basis.value[: evaluator.problem.column_count]
        try:
            evaluator.functions.finish(x, outcome.exit.inform)
        except Stop as stop:
            _explain(stop, control)
    return outcome


def _explain(error: Stop | ExitError, control: RunControl) -> Exit:
    exit, text = Exit.UNDEFINED_FUNCTIONS, str(error)
    if isinstance(error, ExitError):
        exit, text = error.exit, error.cause
    if text:
        control.notify(Note(text.replace("\n", "\n ")))
    return exit


class _Run:
    def __init__(self, evaluator: Evaluator, control: RunControl, basis: Basis | None) -> None:
        self.evaluator = evaluator
        self.control = control
        self.basis = basis
        self.projector = Projector(evaluator, control)
        self.x = suggested_start(evaluator.problem, basis)
        self.majors: MajorIterations | None = None

    def satisfy_linear_rows(self) -> Outcome | None:
        """Move `x` into the linear constraints, or return the simplex method's verdict."""
        problem, x = self.evaluator.problem, self.projector.nearest(self.x)
        if x is None:
            outcome = solve_linear(linear_part(problem), self.control, None)
            if outcome.exit is not Exit.OPTIMAL:
                return outcome
            x = self.projector.within_bounds(outcome.basis.value[: problem.column_count])
        self.x = x
        return None

    def iterate(self, duals: Reals | None) -> Exit:
        evaluator, control, problem = self.evaluator, self.control, self.evaluator.problem
        first = defined_point(evaluator, self.projector, self.x, control)
        subproblem = Subproblem(evaluator, first, control)
        record = Record(evaluator, subproblem, first, control)
        subproblem.pose(first)
        if self.basis:
            subproblem.load(self.basis)
        else:
            subproblem.start_cold(problem.start.state if problem.start else None)
        self.majors = majors = MajorIterations(evaluator, subproblem, record, control)
        verify_derivatives(evaluator, first, control)
        if duals is None and problem.start and not self.basis:
            duals = problem.start.multipliers
        exit = majors.run(None if duals is None else evaluator.weight * np.nan_to_num(duals))
        for _ in range(_MOST_RESTORATIONS):
            if exit not in _MAY_BE_INFEASIBLE or self._is_feasible(record.point):
                return exit
            restoration = Restoration(evaluator, self.projector, record, control)
            if failure := restoration.restore(record.point, first):
                return failure
            exit = majors.run(None)
        if exit in (Exit.INFEASIBLE, Exit.UNBOUNDED) and not self._is_feasible(record.point):
            return Exit.CANNOT_IMPROVE
        return exit

    def _is_feasible(self, point: Point) -> bool:
        errors = measure(self.evaluator, point, np.zeros(len(point.activity)))
        return errors.is_feasible(self.control.options)

    def outcome(self, exit: Exit, count: int) -> Outcome:
        problem, control, majors = self.evaluator.problem, self.control, self.majors
        if majors is None:
            state = np.full(len(problem.lower), State.BASIC, np.int8)
            state[: len(self.x)] = State.AT_LOWER
            value = np.concatenate((self.x, problem.matrix.times(self.x)))
            basis = Basis(self.basis.state if self.basis else state, value)
            return Outcome(exit, basis, np.zeros(problem.row_count), count=count)
        record, differences = majors.record, self.evaluator.differences
        control.notify(
            NonlinearTotals(
                record.penalty,
                differences.forward_calls,
                differences.central_calls,
                control.counts.hessian_evaluations,
            )
        )
        if exit is Exit.SUPERBASICS_LIMIT:
            count = control.options.superbasics_limit or 0
        point = record.point
        if exit in (Exit.CANNOT_IMPROVE, Exit.ACCURACY_NOT_ACHIEVED):
            errors = measure(self.evaluator, point, record.pi)
            explain_stall(self.evaluator, point, errors, majors.line.undefined, control)
        return Outcome(
            exit,
            majors.subproblem.basis(point.x, point.activity),
            self.evaluator.sense * record.pi,
            majors.ray if exit is Exit.UNBOUNDED else None,
            count,
            point.values,
        )
