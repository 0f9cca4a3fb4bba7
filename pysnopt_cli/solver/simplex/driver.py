"""The simplex method on one LP: which of the two methods runs, and when."""

from collections.abc import Callable
from enum import IntEnum
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.linalg.pivot_rules import pivot_rules
from pysnopt_cli.solver.recall import like
from pysnopt_cli.solver.simplex.kernels import DualSimplex, PrimalSimplex, Workspace
from pysnopt_cli.solver.simplex.scaled_model import ScaledModel, recall_basis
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


class Stage(IntEnum):
    """What is running."""

    NOTHING = 0
    DUAL_PHASE_ONE = 1
    DUAL = 2
    PRIMAL = 3


class Simplex:
    """Its verdicts are for the scaled model, and await the judge."""

    def __init__(
        self,
        problem: Problem,
        control: RunControl,
        start: Basis | None,
        *,
        scaled: bool = True,
        is_spent: Callable[[float, int], bool] | None = None,
        memory: Memory | None = None,
        method: str | None = None,
    ) -> None:
        """A `memory` takes the place of the start."""
        options, scales = control.options, None
        if memory:
            (start, scales), scaled = recall_basis(problem, memory), bool(memory["scaled"])
        self._scaled, self._method = scaled, method or options.simplex_method
        self.control = control
        self._model = model = ScaledModel(
            problem, control, start, scaled and options.scale_option != 0, scales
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
        self._stage, self._rounds = Stage.NOTHING, 0
        self._weights: Reals | None = None  # Devex's, from a memory
        if memory:
            self._recall(memory)

    def memory(self) -> Memory:
        lp = self._lp
        state, value = lp.point()
        memory = {**lp.memory(), "state": state, "value": value, "scales": self._model.scales}
        if self._stage is Stage.PRIMAL:
            memory["devex"] = self._primal.weights() if self._weights is None else self._weights
        numbers = {
            "stage": self._stage,
            "rounds": self._rounds,
            "cold": self._cold,
            "scaled": self._scaled,
            "work": lp.work + self._supervisor.earlier_work,
        }
        return memory | {name: np.array(number) for name, number in numbers.items()}

    def _recall(self, memory: Memory) -> None:
        self._lp.recall(memory, memory["value"])
        self._stage, self._rounds = Stage(int(memory["stage"])), int(memory["rounds"])
        self._cold, self._supervisor.earlier_work = bool(memory["cold"]), float(memory["work"])
        if self._stage is Stage.PRIMAL:
            self._weights = like(self._model.scales, memory["devex"])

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
        self.control.mark(self.memory)
        try:
            status = self._alternate()
        except HaltError as stop:
            if stop.reason is not Reason.OUT_OF_WORK:
                raise
            status = Status.PAUSED
        self._stage, self._rounds = Stage.NOTHING, 0
        return status

    def _alternate(self) -> Status:
        """Run the methods in turn until the true costs and bounds are satisfied together.

        Each method perturbs what it keeps feasible. When the perturbation is taken away, a few
        infeasibilities may remain, and they are the other method's work.
        """
        if self._stage:  # as a memory has it, with its shifts
            self._lp.refresh()
        while self._rounds < MOST_ROUNDS and (self._stage or self._choose_stage()):
            self._settled = False
            status = self._run_primal() if self._stage is Stage.PRIMAL else self._run_dual()
            self._stage = Stage.NOTHING
            if status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return status
            self._rounds += status == Status.OPTIMAL
        self.settle()
        return Status.OPTIMAL

    def _choose_stage(self) -> Stage:
        """NOTHING at an optimum."""
        lp, method, is_first = self._lp, self._method, not self._rounds
        self.settle()
        self._supervisor.check_factors()
        infeasible, _ = lp.primal_infeasibilities()
        nonoptimal, unboxed = lp.dual_infeasibilities()
        if not infeasible and not nonoptimal:
            return Stage.NOTHING
        if not is_first or method == "automatic":
            first_choice = is_first and self._cold and unboxed == 0
            method = "dual" if infeasible or first_choice else "primal"
        self._stage = Stage.DUAL if method == "dual" else Stage.PRIMAL
        if method == "dual" and is_first:
            self._dual.perturb()
            if unboxed:
                self._stage = Stage.DUAL_PHASE_ONE
                self._dual.start_phase_one()
        return self._stage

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

    def _run_dual(self) -> Status:
        dual = self._dual
        if self._stage is Stage.DUAL_PHASE_ONE:
            dual.start()
            self._supervisor.run(dual, auxiliary=True)
            self._stage = Stage.DUAL
            dual.end_phase_one()
        dual.start()
        status = self._supervisor.run(dual)
        if status == Status.INFEASIBLE:
            self._keep_proof(dual.farkas_multipliers())
        return status

    def _run_primal(self) -> Status:
        self._primal.start()
        if self._weights is not None:
            self._primal.recall(self._weights)
            self._weights = None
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
