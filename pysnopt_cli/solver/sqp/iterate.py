"""Where the SQP method stands: its line in the log, and what it proposes however it ends."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.events.nonlinear import MajorIteration, NonlinearTotals
from pysnopt_cli.model.snapshot import Memory, nested
from pysnopt_cli.solver.candidate import Candidate, Claim, Proposals
from pysnopt_cli.solver.control import Reason
from pysnopt_cli.solver.nonlinear.differences import FORWARD
from pysnopt_cli.solver.nonlinear.monitor import Monitor
from pysnopt_cli.solver.nonlinear.scaled import Errors, Point
from pysnopt_cli.solver.nonlinear.target import Target
from pysnopt_cli.solver.qp.solver import QuadraticSolver
from pysnopt_cli.solver.sqp.subproblem import Subproblem


class Current:
    def __init__(self, subproblem: Subproblem, point: Point) -> None:
        self.subproblem, self.model, self.point = subproblem, subproblem.model, point
        self.pi: Reals = np.zeros(len(point.activity))
        self.penalty = 0.0
        self.feasible: Point | None = None  # the last one announced
        self._monitor = Monitor(self.model, point, subproblem.states)
        self._logged = self.model.control.counts.iterations
        self._effort = 0.0
        # What the search around the major iterations has to remember, as of the very stop.
        self.outer_memory: Callable[[], Memory] = dict

    def mark(self, remember: Callable[[], Memory]) -> None:
        """A run that stops goes on from here, with the working set that it has by then."""
        if not self.model.control.keeps_memory:
            return
        from pysnopt_cli.solver.nonlinear.remembered import evaluation_memory

        point = evaluation_memory(self.point.evaluation)
        memory = {**self.model.units.as_memory(), **nested(point=point, majors=remember())}
        state = self.subproblem.qp.state
        self.model.control.mark(lambda: {**memory, **self.outer_memory(), "state": state.copy()})

    def candidate(self, claim: Claim = Claim.NONE, **fields: Any) -> Candidate:
        model = self.model
        model.control.notify(NonlinearTotals(penalty=self.penalty * model.units.objective))
        return model.candidate(self.subproblem.states(), self.point, self.pi, claim, **fields)

    def ask_for_units(self, target: Target) -> Proposals:
        """Stop for the sake of better ones, if there are any."""
        if units := target.better_units(self.point, self.pi):
            yield replace(self.candidate(reason=Reason.MISSCALED), memory=units.as_memory())

    def announce(
        self, errors: Errors, qp: QuadraticSolver, length: float, merit: float, flags: str
    ) -> None:
        model, gate, found = self.model, self.model.gate, self.point.evaluation
        counts = model.control.counts
        if errors.violation <= model.options.major_feasibility_tolerance:
            self.feasible = self.point

        def line() -> MajorIteration:
            return MajorIteration(
                major=counts.major_iterations,
                iterations=counts.iterations,
                minors=counts.iterations - self._logged,
                step=length,
                evaluations=self._monitor.evaluations,
                feasibility=errors.feasibility,
                optimality=errors.optimality,
                merit=model.given_objective(merit),
                objective=model.given_objective(self.point.objective),
                factor_length=qp.factor_length,
                swaps=qp.swaps,
                superbasics=qp.superbasics,
                condition=qp.condition,
                penalty=self.penalty * model.units.objective,
                flags=flags + "c" * (gate.differences.stage > FORWARD),
                x=found.x[: model.nonlinear_columns],
                duals=model.duals(self.pi)[: model.nonlinear_rows],
                constraints=found.values.constraints,
                jacobian=gate.functions.jacobian_pattern.with_values(found.values.jacobian),
            )

        self._monitor.announce(self.point, self.pi, errors, qp.superbasics, line)
        self._monitor.count_work(self.point, abs(qp.effort - self._effort))
        self._effort = qp.effort
        self._logged = counts.iterations
