"""A model's QP inside the active-set solver: scaled, and to be minimised."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.candidate import Candidate, Claim
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.qp.solver import BETWEEN, QuadraticSolver
from pysnopt_cli.solver.simplex.crash import crash
from pysnopt_cli.solver.simplex.scaled_model import ScaledModel, recall_basis
from pysnopt_cli.solver.tolerances import feasibility_tolerance, optimality_tolerance

# Shares of the user's tolerances, which leave room for what unscaling may add.
FEASIBILITY_SHARE = 0.1
OPTIMALITY_SHARE = 0.01
TIGHTENING = 0.03
FINEST_TOLERANCE = 1e-13
LEAST_PRICE = 1e-100  # stands for 0: the solver knows that it crosses a bound by paying for it
# Columns for each row, and in all: on seven such QPs, pricing in segments took 0.84 of the time.
WIDE, LEAST_WIDE, SEGMENTS = 1.5, 800, 4
CRASH_OPTION = 2  # inequalities too: each free column left out of B would start as a superbasic


class ScaledQP:
    def __init__(
        self,
        problem: Problem,
        control: RunControl,
        start: Basis | None,
        scaled: bool = True,
        memory: Memory | None = None,
    ) -> None:
        """A `memory` takes the place of the start."""
        options, scales = control.options, None
        if memory:
            start, scales = recall_basis(problem, memory)
        self.problem, self._control = problem, control
        self._model = model = ScaledModel(
            problem, control, start, scaled and options.scale_option != 0, scales
        )
        is_wide = problem.column_count >= max(WIDE * problem.row_count, LEAST_WIDE)
        self.solver = solver = QuadraticSolver(model.matrix, control, SEGMENTS if is_wide else 1)
        solver.cost[:] = model.cost[: problem.column_count]
        solver.lower[:], solver.upper[:] = model.lower, model.upper
        if (quadratic := problem.quadratic) is not None:
            scales = model.scales[quadratic.index] * model.scales[quadratic.entry_columns()]
            solver.hessian.set_sparse(
                quadratic.with_values(quadratic.value * scales / model.cost_scale)
            )
        solver.feasibility_tolerance = FEASIBILITY_SHARE * feasibility_tolerance(options)
        solver.acceptable_violation = solver.feasibility_tolerance
        solver.optimality_tolerance = OPTIMALITY_SHARE * optimality_tolerance(options)
        solver.monitor.subproblem, solver.monitor.shown_objective = False, model.unscale_objective
        if control.is_saving:
            solver.monitor.on_checkpoint = self._save
        if start is None:
            self._crash()
        else:
            self.load(start)

    def memory(self) -> Memory:
        """The reduced Hessian is not in it: the basis gives that again."""
        solver, basis = self.solver, self.solver.basis()
        work = np.array(solver.effort_limit - solver.effort)
        return {
            "state": basis.state,
            "value": basis.value,
            "scales": self._model.scales,
            "work": work,
        }

    def load(self, basis: Basis) -> None:
        self.solver.load(Basis(basis.state, basis.value / self._model.scales))

    def tighten(self) -> None:
        solver = self.solver
        solver.feasibility_tolerance = max(
            TIGHTENING * solver.feasibility_tolerance, FINEST_TOLERANCE
        )
        solver.acceptable_violation = solver.feasibility_tolerance
        solver.optimality_tolerance *= TIGHTENING

    def set_elastic_weight(self, weight: float) -> None:
        """The price of a unit of violation in any row. Infinity makes the rows hard."""
        rows = slice(self.problem.column_count, None)
        prices = weight * self._model.scales[rows] / abs(self._model.cost_scale)
        self.solver.elastic[rows] = np.maximum(prices, LEAST_PRICE)

    def basis(self) -> Basis:
        basis = self.solver.basis()
        return self._model.unscale(basis.state, basis.value)

    def ray(self) -> Reals:
        """Without the entries that the ratio test took for rounding errors."""
        ray = self.solver.ray
        ray = np.where(np.abs(ray) > self._control.options.pivot_tolerance, ray, 0.0)
        return ray * self._model.scales[: self.problem.column_count]

    def candidate(self, claim: Claim, reason: Reason = Reason.CONCLUDED) -> Candidate:
        duals = self.solver.reduced_gradient[self.problem.column_count :]
        duals = self._model.unscale_duals(duals)
        if claim is Claim.INFEASIBLE:  # they are those of the violations, not of the objective
            duals /= self._model.cost_scale
        ray = self.ray() if claim is Claim.UNBOUNDED else None
        return Candidate(self.basis(), duals, claim, reason, ray=ray)

    def _crash(self) -> None:
        """A triangular basis. Of the other columns, the free ones start as superbasic."""
        model, solver, options = self._model, self.solver, self._control.options
        start, columns = self.problem.start, self.problem.column_count
        option = CRASH_OPTION if options.crash_option is None else options.crash_option
        hints = start.state if start else None
        state, crashed = crash(
            model.matrix, model.lower, model.upper, option, options.crash_tolerance, hints
        )
        self._control.notify(crashed)
        value = np.where((model.lower < 0) & (model.upper > 0), 0.0, np.nan)
        value[columns:] = np.nan
        if start:
            given = np.flatnonzero(~np.isnan(start.x))
            value[given] = start.x[given] / model.scales[given]
        solver.load(Basis(state, value))
        wanted = np.isinf(model.lower) & np.isinf(model.upper)
        if start:
            wanted[:columns] |= start.state == State.SUPERBASIC
        solver.state[wanted & (solver.state == BETWEEN)] = State.SUPERBASIC

    def _save(self) -> None:
        measures, iteration = self.solver.measures, self._control.counts.iterations
        objective = self._model.unscale_objective(measures.objective) if measures.feasible else 0.0
        self._control.notify(
            Checkpoint(
                self.basis(), iteration, objective, measures.violation_count, measures.violation
            )
        )
