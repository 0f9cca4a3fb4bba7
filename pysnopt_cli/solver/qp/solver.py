"""The active-set method as an object that solves one QP after another."""

import math
from enum import IntEnum

import numpy as np

from pysnopt_cli.model.basis import Basis, State, resting_places
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import MidwayError, Reason, RunControl
from pysnopt_cli.solver.linalg.pivot_rules import pivot_rules
from pysnopt_cli.solver.qp.kernels import ActiveSet, Workspace
from pysnopt_cli.solver.qp.monitor import Measures, Monitor

BETWEEN = 4  # a state beside those of `State`: nonbasic, and held at a value that is no bound
FACTOR_TOLERANCE = 3.99  # errors in B reach Z'HZ squared, so stability comes before sparsity
DENSE_DIMENSION = 2000  # R then takes 32 MB, and an update some milliseconds
CHECK_FREQUENCY = 60


class Status(IntEnum):
    """How a solve ended. At the three limits the point is feasible."""

    OPTIMAL = 0
    INFEASIBLE = 1  # the point minimises the violations of the hard bounds
    UNBOUNDED = 2
    MINOR_LIMIT = 3
    NEW_SUPERBASICS_LIMIT = 4
    SUPERBASICS_LIMIT = 5
    STALLED = 6  # rounding errors keep the tolerances out of reach
    STOPPED = 7  # by the run's control, with the reason in `stop`, or by `effort_limit`


_STATUSES = tuple(Status)


class QuadraticSolver:
    """Minimise  cost'x + x'Hx/2 + sum elastic[j] violation[j]  for  lower <= (x, Ax) <= upper.

    The pattern of A is fixed. Write the data in place before each solve: `matrix_value`, `cost`,
    `lower`, `upper`, `elastic` (infinite for a hard bound) and `hessian`.

    `state` and `value` go in and come out. A variable at a bound is put on it, one that is
    superbasic or `BETWEEN` starts from its value, and the basics are solved for. Any number of
    basics will do. `reduced_gradient` ends with the duals. The tolerances are absolute.
    """

    def __init__(self, matrix: SparseMatrix, control: RunControl, segments: int = 1) -> None:
        """The variables are priced in so many `segments`, unless `Partial price` is given."""
        options = control.options
        self.matrix, self.control = matrix, control
        work = Workspace(matrix)
        self.matrix_value, self.cost, self.hessian = work.matrix_value, work.cost, work.hessian
        self.lower, self.upper, self.elastic = work.lower, work.upper, work.elastic
        self.value, self.state = work.value, work.state
        self.reduced_gradient, self.ray = work.reduced_gradient, work.ray
        self.feasibility_tolerance = options.minor_feasibility_tolerance
        self.optimality_tolerance = options.minor_optimality_tolerance
        self.acceptable_violation = self.feasibility_tolerance  # if phase 1 can do no better
        self.effort_limit = math.inf  # a solve is stopped once `effort` is past this
        self.stop: Reason | None = None
        self.measures = Measures()
        self._last_state = self.state.copy()  # as of the last pause, when `value` was written
        dimension, limit = options.reduced_hessian_dimension, options.superbasics_limit
        self._kernel = ActiveSet(
            work,
            options,
            pivot_rules(options, FACTOR_TOLERANCE, control.factor_storage),
            0 if options.qp_solver == "cg" else DENSE_DIMENSION if dimension is None else dimension,
            {
                "superbasics_limit": NEVER if limit is None else min(limit, NEVER),
                "segments": options.partial_price or segments,
                "check_frequency": options.check_frequency or CHECK_FREQUENCY,
                "subspace_tolerance": options.subspace_tolerance,
            },
        )
        self.monitor = Monitor(self._kernel, work, control)

    def start_cold(self) -> None:
        """Set the states from the columns' values. The basis is left to the next solve."""
        columns = self.matrix.column_count
        lower, upper, value = self.lower, self.upper, self.value
        self.state[:] = BETWEEN
        self.state[np.isinf(lower) & np.isinf(upper)] = State.SUPERBASIC
        self.state[value >= upper] = State.AT_UPPER
        self.state[value <= lower] = State.AT_LOWER
        equation = (lower == upper)[columns:]
        self.state[columns:] = np.where(equation, State.AT_LOWER, State.BASIC)

    def load(self, basis: Basis) -> None:
        """Start from a basis, with its values as `Basis` describes them."""
        lower, upper = self.lower, self.upper
        named = np.where(basis.state == State.AT_UPPER, upper, lower)
        bound = resting_places(lower, upper, basis.state)
        self.value[:] = np.where(np.isnan(basis.value), bound, basis.value)
        nonbasic = basis.state <= State.AT_UPPER
        near = np.abs(self.value - named) <= self.feasibility_tolerance
        self.state[:] = np.where(nonbasic & ~near, BETWEEN, basis.state)

    def basis(self) -> Basis:
        state = self.state.copy()
        state[state == BETWEEN] = State.AT_LOWER
        return Basis(state, self.value.copy())

    def solve(
        self,
        minor_limit: int = NEVER,
        new_superbasics_limit: int = NEVER,
        shift: float = 0.0,
        convexify: bool = False,
    ) -> Status:
        """Solve with H + shift I. Both limits count from the first feasible point.

        With a `minor_limit` of 0 no R is built, so a point can be checked cheaply.
        Negative curvature is followed to a bound, or with `convexify` it raises the shift.
        """
        self._last_state[:] = self.state
        try:
            return self._solve(minor_limit, new_superbasics_limit, shift, convexify)
        except MidwayError as stop:
            self.stop = stop.reason
        except MemoryError:
            self.stop = Reason.FACTOR_STORAGE
        self.state[:] = self._last_state
        return Status.STOPPED

    def _solve(
        self, minor_limit: int, new_superbasics_limit: int, shift: float, convexify: bool
    ) -> Status:
        kernel, control, counts = self._kernel, self.control, self.control.counts
        first, degenerate = counts.iterations, counts.degenerate_steps
        self.stop = None
        kernel.start(
            self.feasibility_tolerance,
            self.acceptable_violation,
            self.optimality_tolerance,
            minor_limit,
            new_superbasics_limit,
            shift,
            convexify,
        )
        while True:
            before = counts.iterations
            status = _STATUSES[kernel.run(self.monitor.next_pause() - first, self.effort_limit)]
            counts.iterations = first + kernel.steps.iterations
            counts.degenerate_steps = degenerate + kernel.steps.degenerate_steps
            self.measures = Measures._make(kernel.measure())
            self._last_state[:] = self.state
            if control.listener:
                self.monitor.report(self.measures, counts.iterations > before)
            if status is not Status.STOPPED:
                return status
            spent = counts.iterations == before and control.iterations_left <= 0
            self.stop = Reason.ITERATION_LIMIT if spent else control.stop_requested()
            if self.stop or kernel.effort > self.effort_limit:
                return status

    @property
    def iterations(self) -> int:
        """Of the last solve."""
        return self._kernel.steps.iterations

    @property
    def effort(self) -> float:
        """The multiply-adds of all solves so far, roughly."""
        return self._kernel.effort

    @property
    def shift(self) -> float:
        return self.hessian.shift

    @property
    def swaps(self) -> int:
        """How many variables became basic when B was chosen afresh."""
        return self._kernel.partition.swaps

    @property
    def factors_kept(self) -> int:
        """How many solves have begun with the R of the one before."""
        return self._kernel.factors_kept

    @property
    def objective(self) -> float:
        return self.measures.objective

    @property
    def curvature(self) -> float:
        """x'(H + shift I)x."""
        return self.measures.curvature

    @property
    def elastic_violation(self) -> float:
        return self.measures.violation if self.measures.feasible else 0.0

    @property
    def superbasics(self) -> int:
        return self.measures.superbasics

    @property
    def factor_length(self) -> int:
        return self.measures.factor_length

    @property
    def condition(self) -> float:
        """An estimate for Z'HZ, or 0 if there is no R."""
        return self.measures.condition
