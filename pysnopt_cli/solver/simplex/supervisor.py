"""Runs a simplex kernel in stretches, and between them logs, saves and keeps to the limits."""

from collections.abc import Callable

import numpy as np

from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.events.linear import Factorized, SimplexIteration
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.saving import SaveSchedule
from pysnopt_cli.solver.simplex.kernels import DualSimplex, PrimalSimplex, Workspace
from pysnopt_cli.solver.simplex.scaled_model import ScaledModel
from pysnopt_cli.solver.simplex.status import Status

# A stretch adapts to last about this long. Pausing alters no arithmetic, so runs still repeat.
STRETCH_SECONDS = 0.05
FIRST_STRETCH = 100
LONGEST_STRETCH = 1000
MOST_REPAIRS = 50  # a basis that turns singular this often will never settle
ALLOWANCE_FREQUENCY = 100  # iterations between looks at the work done


class Supervisor:
    def __init__(
        self,
        lp: Workspace,
        model: ScaledModel,
        control: RunControl,
        is_spent: Callable[[float, int], bool] | None,
    ) -> None:
        self._lp, self._model, self._control = lp, model, control
        self._is_spent = is_spent
        self.earlier_work = 0.0  # of the run that this one goes on from
        self._stretch = FIRST_STRETCH
        self._counted = self._counted_degenerate = self._factorizations_seen = 0
        options, heard = control.options, control.listener is not None
        logged = heard and options.minor_print_level > 0
        self._log_frequencies = [options.print_frequency, options.summary_frequency] * logged
        self._saves = SaveSchedule(control) if control.is_saving else None
        self.logs_factorizations = heard and control.wants_factorizations

    def run(self, method: DualSimplex | PrimalSimplex, *, auxiliary: bool = False) -> Status:
        """Iterate to the method's end, or raise HaltError. `auxiliary` is the dual's phase 1."""
        control, lp = self._control, self._lp
        while True:
            control.poll()
            if control.iterations_left <= 0:
                raise HaltError(Reason.ITERATION_LIMIT)
            done, started = control.counts.iterations, control.seconds
            due = [every - done % every for every in self._log_frequencies]
            if self._saves:
                due.append(self._saves.frequency - done % self._saves.frequency)
            if self._is_spent:
                due.append(ALLOWANCE_FREQUENCY - done % ALLOWANCE_FREQUENCY)
            allowed = min(self._stretch, control.iterations_left, *due)
            try:
                status = Status(method.run(lp.iterations + allowed))
            finally:
                self._count()
            pace = (control.seconds - started) / allowed
            self._stretch = 1 + int(min(STRETCH_SECONDS / (pace + 1e-9), LONGEST_STRETCH))
            if control.counts.iterations > done:
                self._report(method, auxiliary)
            self.check_factors()
            if status != Status.PAUSED or control.iterations_left <= 0:
                return status

    def check_factors(self) -> None:
        lp = self._lp
        if self.logs_factorizations and lp.factorizations > self._factorizations_seen:
            self._factorizations_seen = lp.factorizations
            self._log_factorization()
        if lp.rows_unsatisfied:
            cause = "The rows stay unsatisfied after a stabler factorization and refinement"
            raise HaltError(Reason.ROW_CHECK_FAILED, cause)
        if lp.repairs >= MOST_REPAIRS:
            cause = "The basis turns singular again after each repair"
            raise HaltError(Reason.SINGULAR_BASIS, cause, lp.repairs)

    def _count(self) -> None:
        lp, counts = self._lp, self._control.counts
        counts.iterations += lp.iterations - self._counted
        counts.degenerate_steps += lp.degenerate_steps - self._counted_degenerate
        self._counted, self._counted_degenerate = lp.iterations, lp.degenerate_steps

    def _report(self, method: DualSimplex | PrimalSimplex, auxiliary: bool) -> None:
        iteration = self._control.counts.iterations
        if any(iteration % every == 0 for every in self._log_frequencies):
            self._log_iteration(method, auxiliary)
        if self._saves and self._saves.take_turn(iteration, self._lp.work):
            self._save(auxiliary)
        if self._is_spent and not iteration % ALLOWANCE_FREQUENCY:
            lp, is_dual = self._lp, isinstance(method, DualSimplex)
            left = (lp.primal_infeasibilities() if is_dual else lp.dual_infeasibilities())[0]
            if self._is_spent(lp.work + self.earlier_work, left):
                self._is_spent = None
                raise HaltError(Reason.OUT_OF_WORK)

    def _log_iteration(self, method: DualSimplex | PrimalSimplex, auxiliary: bool) -> None:
        lp = self._lp
        step = lp.step
        count, total = lp.primal_infeasibilities()
        self._control.notify(
            SimplexIteration(
                iteration=self._control.counts.iterations,
                dual=isinstance(method, DualSimplex),
                feasibility_phase=auxiliary
                or (isinstance(method, PrimalSimplex) and method.in_phase_one),
                multiplier=step["multiplier"],
                entering=step["entering"],
                leaving=step["leaving"],
                step=step["length"],
                pivot=step["pivot"],
                infeasibility_count=count,
                infeasibility_sum=total,
                nonoptimal_count=lp.dual_infeasibilities()[0],
                objective=self._model.unscale_objective(lp.objective()),
                factor_length=len(lp.basis_factors),
                compressions=lp.basis_factors.enlargements,
            )
        )

    def _log_factorization(self) -> None:
        lp = self._lp
        basic = lp.point()[0] == State.BASIC
        columns = self._model.problem.column_count
        self._control.notify(
            Factorized(
                number=lp.factorizations,
                demand=lp.last_demand,
                iteration=self._control.counts.iterations,
                nonlinear=0,
                linear=int(basic[:columns].sum()),
                slacks=int(basic[columns:].sum()),
                **lp.basis_factors.statistics(),
            )
        )

    def _save(self, auxiliary: bool) -> None:
        lp, model = self._lp, self._model
        state, value = lp.point()
        # The bounds may be shifted, so only a value strictly between the true ones is kept.
        at_bound = (value <= model.lower) | (value >= model.upper) | auxiliary
        basis = model.unscale(state, np.where(at_bound, np.nan, value))
        objective = model.unscale_objective(lp.objective())
        iteration = self._control.counts.iterations
        self._control.notify(Checkpoint(basis, iteration, objective, *lp.primal_infeasibilities()))
