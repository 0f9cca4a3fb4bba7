"""When the active-set kernel pauses, and what the listener is told then."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.basis import State
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.qp.kernels import ActiveSet, Workspace
from pysnopt_cli.solver.saving import SaveSchedule


class Measures(NamedTuple):
    """Where the method stands."""

    feasible: bool = False
    objective: float = 0.0  # with the elastic terms; the scaled violations if not feasible
    curvature: float = 0.0
    violation_count: int = 0  # of the elastic bounds if feasible, else of the hard ones
    violation: float = 0.0
    nonoptimal_count: int = 0
    superbasics: int = 0
    reduced_gradient: float = 0.0
    factor_length: int = 0
    condition: float = 0.0


class Monitor:
    def __init__(self, kernel: ActiveSet, work: Workspace, control: RunControl) -> None:
        self._kernel, self._work, self._control = kernel, work, control
        self._factorizations_seen = 0
        self.subproblem = True
        self.shown_objective: Callable[[float], float] = float
        self.on_checkpoint: Callable[[], None] | None = None  # called when a save is due
        self._saves = SaveSchedule(control)
        options = control.options
        self._frequencies = [options.print_frequency, options.summary_frequency]
        self._logs_factorizations = control.wants_factorizations

    def next_pause(self) -> int:
        """The iteration of the run after which the kernel is to return."""
        options, done = self._control.options, self._control.counts.iterations
        if not self._control.listener:
            return options.iterations_limit
        frequencies = [1] if self._logs_factorizations else self._frequencies
        if self.on_checkpoint:
            frequencies = [*frequencies, self._saves.frequency]
        return min(options.iterations_limit, *(done - done % f + f for f in frequencies))

    def report(self, measures: Measures, moved: bool) -> None:
        iteration = self._control.counts.iterations
        if moved and any(iteration % frequency == 0 for frequency in self._frequencies):
            self._log_iteration(measures)
        if self._logs_factorizations:
            self._log_factorization()
        if moved and self.on_checkpoint and self._saves.take_turn(iteration, self._kernel.effort):
            self.on_checkpoint()

    def _log_iteration(self, measures: Measures) -> None:
        from pysnopt_cli.model.events.quadratic import QuadraticIteration

        self._control.notify(
            QuadraticIteration(
                iteration=self._control.counts.iterations,
                subproblem=self.subproblem,
                feasible=measures.feasible,
                objective=self.shown_objective(measures.objective),
                violation_count=measures.violation_count,
                violation=measures.violation,
                nonoptimal_count=measures.nonoptimal_count,
                reduced_gradient=measures.reduced_gradient,
                superbasics=measures.superbasics,
                factor_length=measures.factor_length,
                condition=measures.condition,
                **self._kernel.steps.record,
            )
        )

    def _log_factorization(self) -> None:
        partition, work = self._kernel.partition, self._work
        if partition.factorizations == self._factorizations_seen:
            return
        self._factorizations_seen = partition.factorizations
        parts = np.split(work.state == State.BASIC, (work.hessian.size, len(work.cost)))
        nonlinear, linear, slacks = (int(part.sum()) for part in parts)
        from pysnopt_cli.model.events.linear import Factorized

        self._control.notify(
            Factorized(
                number=partition.factorizations,
                demand=partition.last_demand,
                iteration=self._control.counts.iterations,
                nonlinear=nonlinear,
                linear=linear,
                slacks=slacks,
                **work.factors.statistics(),
            )
        )
