"""What is done around the major iterations, so that their verdict can be trusted."""

from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.judge.nonlinear import measure
from pysnopt_cli.solver.sqp.effort import Effort
from pysnopt_cli.solver.sqp.major import MajorIterations
from pysnopt_cli.solver.sqp.proximal import Projector
from pysnopt_cli.solver.sqp.record import Record
from pysnopt_cli.solver.sqp.restoration import Restoration
from pysnopt_cli.solver.sqp.saddle import lower_point_nearby
from pysnopt_cli.solver.sqp.subproblem import Subproblem

_MOST_RESTORATIONS = 8
_CAUTION = 0.1  # on the violation limit, each time that a feasible point is lost again
_MOST_SADDLES = 3
_IN_DOUBT = Exit.UNBOUNDED, Exit.CANNOT_IMPROVE, Exit.VIOLATION_LIMIT


class Strategy:
    """Leaves its point in `record`, even if an exception ends the run."""

    def __init__(
        self,
        evaluator: Evaluator,
        projector: Projector,
        first: Point,
        basis: Basis | None,
        control: RunControl,
        effort: Effort,
    ) -> None:
        self.subproblem = subproblem = Subproblem(evaluator, first, control, effort)
        self.record = Record(evaluator, subproblem, first, control)
        self.majors = MajorIterations(evaluator, subproblem, self.record, control)
        self._evaluator = evaluator
        self._projector = projector
        self._first = first
        self._effort = effort
        self._control = control
        self._is_cold = basis is None
        subproblem.pose(first)
        if basis:
            subproblem.load(basis)
        else:
            subproblem.start_cold(
                evaluator.problem.start.state if evaluator.problem.start else None
            )

    def run(self, pi: Reals | None) -> Exit:
        evaluator = self._evaluator
        if not evaluator.has_objective:
            # Equations and inequalities alone are a least-squares problem before anything else.
            if self._is_cold and not self._is_feasible() and not self._restoration.attempt():
                self.record.point = self._first
            return self._minimise(None)
        exit = self._minimise(pi)
        return self._leave_saddles() if exit is Exit.OPTIMAL and self._is_cold else exit

    def _minimise(self, pi: Reals | None) -> Exit:
        """Run the major iterations, finding a feasible point whenever they end without one."""
        exit = self.majors.run(pi)
        for losses in range(_MOST_RESTORATIONS):
            if exit is not Exit.INFEASIBLE and (exit not in _IN_DOUBT or self._is_feasible()):
                return exit
            if failure := self._restoration.restore(self._first):
                return failure
            self.majors.caution = _CAUTION**losses
            exit = self.majors.run(None)
        if exit is Exit.UNBOUNDED and not self._is_feasible():
            return Exit.VIOLATION_LIMIT
        return Exit.CANNOT_IMPROVE if exit is Exit.INFEASIBLE else exit

    def _leave_saddles(self) -> Exit:
        record, qp, control = self.record, self.subproblem.qp, self._control
        for _ in range(_MOST_SADDLES):
            point, pi, state = record.point, record.pi, qp.state.copy()
            lower = lower_point_nearby(
                self._evaluator, self.subproblem, point, pi, self._first, control.options
            )
            qp.state[:] = state
            if not lower:
                break
            control.note("This point is no minimizer. Going on from a lower one nearby")
            control.count_major()
            record.point = lower
            exit = self._minimise(pi)
            if exit is not Exit.UNBOUNDED and not (
                exit.inform in (0, 4) and record.point.objective < point.objective
            ):
                control.note("Going back to the earlier point, which is better")
                record.point, record.pi, qp.state[:] = point, pi, state
                break
            if exit is not Exit.OPTIMAL:
                return exit
        return Exit.OPTIMAL

    @cached_property
    def _restoration(self) -> Restoration:
        return Restoration(
            self._evaluator, self._effort, self._projector, self.record, self._control
        )

    def _is_feasible(self) -> bool:
        point = self.record.point
        errors = measure(self._evaluator, point, np.zeros(len(point.activity)))
        return errors.is_feasible(self._control.options)
