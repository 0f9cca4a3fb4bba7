"""The simplex method on one LP: which of the two methods runs, and when."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.linalg.pivot_rules import pivot_rules
from pysnopt_cli.solver.simplex.kernels import DualSimplex, PrimalSimplex, Workspace
from pysnopt_cli.solver.simplex.scaled_model import ScaledModel
from pysnopt_cli.solver.simplex.status import Status
from pysnopt_cli.solver.simplex.supervisor import Supervisor
from pysnopt_cli.solver.tolerances import feasibility_tolerance, optimality_tolerance

WORKING_SHARE = 0.1  # of the user's tolerances: room for what unscaling may add
FINEST_WORKING_TOLERANCE = 1e-12
TIGHTENING = 0.03  # of the working tolerances, each time that the judge refuses a verdict
LENIENCE = 1.0 / WORKING_SHARE  # a start, made under other scales, gets the whole tolerance
FACTOR_TOLERANCE = 10.0
UPDATE_TOLERANCE = 10.0
UPDATE_ERROR = 1e-8  # the relative error allowed in an update, per unit of that tolerance
ROW_ERROR = 1e-6  # the residual of Ax - s, relative to x, from which the rows count as unsatisfied
MOST_ROUNDS = 30  # of the methods undoing each other's work; two or three is usual


class Simplex:
    """Its verdicts are for the scaled model, and await the judge."""

    def __init__(
        self,
        problem: Problem,
        control: RunControl,
        start: Basis | None,
        *,
        scaled: bool = True,
        is_spent: Callable[[float], bool] | None = None,
    ) -> None:
        options = control.options
        self.control = control
        self._model = model = ScaledModel(
            problem, control, start, scaled and options.scale_option != 0
        )
        self._lp = lp = Workspace(model.matrix, model.lower, model.upper, model.cost)
        self._supervisor = Supervisor(lp, model, control, is_spent)
        lp.set_pivot_rules(pivot_rules(options, FACTOR_TOLERANCE, control.factor_storage))
        lp.settings = {
            "primal_tolerance": WORKING_SHARE * feasibility_tolerance(options),
            "dual_tolerance": WORKING_SHARE * optimality_tolerance(options),
            "pivot_tolerance": options.pivot_tolerance,
            "update_error": UPDATE_ERROR * (options.lu_update_tolerance or UPDATE_TOLERANCE),
            "row_error": ROW_ERROR,
            "most_updates": options.factorization_frequency or NEVER,
            "check_frequency": options.check_frequency or NEVER,
            "expand_frequency": options.expand_frequency,
            "segments": options.partial_price or 1,
            "pause_after_factorizing": self._supervisor.logs_factorizations,
        }
        self._cold, self._settled = start is None, False
        start = start or model.cold_start(control)
        lp.load(start.state, start.value / model.scales)
        self.farkas_multipliers = np.zeros(problem.row_count)  # after INFEASIBLE

    def is_nearly_optimal(self) -> bool:
        """Whether the start is so close that the judge should see it before any iteration."""
        lp = self._lp
        self.settle()
        self._supervisor.check_factors()
        settings = lp.settings
        self._scale_tolerances(LENIENCE)
        nearly = not lp.primal_infeasibilities()[0] and not lp.dual_infeasibilities()[0]
        lp.settings = settings
        return nearly

    def optimize(self) -> Status:
        """PAUSED if the allowance of work is spent. The next call then has no such limit."""
        try:
            return self._alternate()
        except HaltError as stop:
            if stop.reason is not Reason.OUT_OF_WORK:
                raise
        return Status.PAUSED

    def _alternate(self) -> Status:
        """Run the methods in turn until the true costs and bounds are satisfied together.

        Each method perturbs what it keeps feasible. When the perturbation is taken away, a few
        infeasibilities may remain, and they are the other method's work.
        """
        lp, method = self._lp, self.control.options.simplex_method
        rounds = 0
        while rounds < MOST_ROUNDS:
            self.settle()
            self._supervisor.check_factors()
            infeasible, _ = lp.primal_infeasibilities()
            nonoptimal, unboxed = lp.dual_infeasibilities()
            if not infeasible and not nonoptimal:
                return Status.OPTIMAL
            if rounds > 0 or method == "automatic":
                first_choice = rounds == 0 and self._cold and unboxed == 0
                method = "dual" if infeasible or first_choice else "primal"
            self._settled = False
            if method == "dual":
                status = self._run_dual(needs_phase_one=unboxed > 0, perturbed=rounds == 0)
            else:
                status = self._run_primal()
            if status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return status
            rounds += status == Status.OPTIMAL
        self.settle()
        return Status.OPTIMAL

    def settle(self) -> None:
        """Remove all perturbations, and bring the point and the duals up to date."""
        if not self._settled:
            self._lp.restore()
            self._lp.refresh()
            self._settled = True

    def tighten(self) -> None:
        """Go on with smaller tolerances and stabler factors."""
        self._scale_tolerances(TIGHTENING)
        self._lp.restore()
        self._lp.refresh(tighten=True)

    def basis(self) -> Basis:
        return self._model.unscale(*self._lp.point())

    def duals(self) -> Reals:
        return self._model.unscale_duals(self._lp.multipliers())

    def ray(self) -> Reals:
        """After UNBOUNDED: the step of every variable."""
        return self._primal.ray() * self._model.scales

    def abandon(self) -> Basis:
        """The basis, without another use of its factors."""
        self._lp.restore()
        return self.basis()

    @cached_property
    def _dual(self) -> DualSimplex:
        return DualSimplex(self._lp)

    @cached_property
    def _primal(self) -> PrimalSimplex:
        return PrimalSimplex(self._lp)

    def _run_dual(self, needs_phase_one: bool, perturbed: bool) -> Status:
        dual = self._dual
        if perturbed:
            dual.perturb()
        if needs_phase_one and perturbed:
            dual.start_phase_one()
            self._supervisor.run(dual, auxiliary=True)
            dual.end_phase_one()
        dual.start()
        status = self._supervisor.run(dual)
        if status == Status.INFEASIBLE:
            self._keep_proof(dual.farkas_multipliers())
        return status

    def _run_primal(self) -> Status:
        self._primal.start()
        status = self._supervisor.run(self._primal)
        if status == Status.INFEASIBLE:
            self._lp.refresh()
            self._keep_proof(self._lp.multipliers())
        return status

    def _scale_tolerances(self, factor: float) -> None:
        settings = self._lp.settings
        for name in ("primal_tolerance", "dual_tolerance"):
            settings[name] = max(factor * settings[name], FINEST_WORKING_TOLERANCE)
        self._lp.settings = settings

    def _keep_proof(self, multipliers: Reals) -> None:
        self.farkas_multipliers = multipliers / self._model.scales[-len(multipliers) :]
