"""The one gate for function values: it counts, remembers, differences and finds undefined points.

Everything here is in the model's own units and sense.
"""

import math
from collections import deque
from dataclasses import replace
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.events import Note
from pysnopt_cli.model.events.nonlinear import NonlinearTotals
from pysnopt_cli.model.functions import FunctionValues, Parts, Stop
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.nonlinear.differences import Differences
from pysnopt_cli.solver.nonlinear.trail import Evaluation, Trail
from pysnopt_cli.solver.starting import suggested_start

REMEMBERED = 3  # evaluations: a method seldom goes back further than this
SHORT = 40  # entries: Python adds up fewer in less time than a call of numpy takes


class Gate:
    """One for each run. A call of the functions may raise `HaltError`."""

    def __init__(self, problem: Problem, control: RunControl, is_restart: bool = False) -> None:
        assert problem.functions
        self.problem, self.control, self.is_restart = problem, control, is_restart
        self.functions = functions = problem.functions
        self.sense = -1.0 if problem.maximize else 1.0
        self.has_objective = not control.options.feasible_point and bool(
            functions.objective_variables or problem.quadratic or problem.cost.any()
        )
        self.nonlinear_rows = functions.constraint_count
        self.nonlinear_columns = functions.variable_count  # those of the quadratic term too
        if problem.quadratic and len(problem.quadratic.index):
            last = int(problem.quadratic.index.max())
            self.nonlinear_columns = max(self.nonlinear_columns, last + 1)
        # A on the pattern of A + J, and where each entry of J is there.
        self.pattern, self.slots = merge(problem.matrix, functions.jacobian_pattern)
        self.columns = self.pattern.entry_columns()
        self.typical = np.ones(problem.column_count)  # the size of each column, as far as is known
        self.first_typical = np.ones(problem.column_count)  # as it was known at the start
        self.differences = Differences(problem, control, self.stacked_values, self.typical)
        self.stated_size = np.abs(suggested_start(problem, None))
        self.stated_size[~np.isfinite(self.stated_size)] = 0.0
        self.trail = Trail(self.stated_size)
        self.is_verified = False  # the supplied derivatives have been checked
        self.doubted_rows: set[int] = set()  # whose derivatives differences contradict; see `stack`
        self.is_misled = False  # they have led to a point that is no optimum, as they would again
        self.keeps_linear_rows = True  # no point so far has left them
        self.met_undefined = False  # in the last line search
        self.rescalings = 0
        # Derivatives are asked for along with trial values only where that costs the user nothing.
        self.is_eager = functions.always_differentiates or (
            functions.automatic_derivatives and control.options.derivative_linesearch
        )
        self._variables = functions.variable_count
        self._recent: deque[Evaluation] = deque(maxlen=REMEMBERED)
        self._last: tuple[bytes, FunctionValues | None] = b"?", None  # with derivatives, if any
        self._last_values: FunctionValues | None = None

    def evaluate(self, x: Reals, derivatives: bool) -> Evaluation | None:
        """None where the model is undefined. Missing derivatives are not estimated."""
        values, with_derivatives = self._call(x, derivatives or self.is_eager)
        if not math.isfinite(values.objective + total(values.constraints)):
            return None
        supplied = values if with_derivatives else None
        whole = with_derivatives and math.isfinite(total(values.gradient) + total(values.jacobian))
        self._recent.append(found := Evaluation(x, values, supplied, whole))
        return found

    def differentiate(self, known: Evaluation) -> Evaluation | None:
        """With every derivative, by today's differences. None if they cannot be had."""
        supplied = known.supplied or self._call(known.x, True)[0]
        if not (values := self.differences.fill(known.x, supplied)):
            return None
        self._recent.append(
            found := Evaluation(known.x, values, supplied, True, self.differences.stage)
        )
        return found

    def explore(self, x: Reals, derivatives: bool) -> Evaluation | None:
        """At a point that the run can do without, so that a domain error there does not end it."""
        self.control.poll()
        try:
            found = self.evaluate(x, derivatives)
            if found and derivatives and not found.has_derivatives:
                return self.differentiate(found)
        except HaltError as halt:
            if not _is_domain_error(halt):
                raise
            return None
        return found

    def explore_part(self, x: Reals, part: Parts) -> Reals | None:
        """As `explore`, for the gradient or the Jacobian alone. Nothing is remembered."""
        self.control.poll()
        self.control.counts.function_evaluations += 1
        try:
            values = self._ask(x, True, part)
        except HaltError as halt:
            if not _is_domain_error(halt):
                raise
            return None
        found = values.gradient if part is Parts.OBJECTIVE else values.jacobian
        return found if math.isfinite(stack(values).sum() + found.sum()) else None

    def recall(self, x: Reals) -> Evaluation | None:
        """The fullest evaluation that is remembered at this very point."""
        key = x.tobytes()
        known = [*reversed(self._recent), *[it.evaluation for it in self.trail.latest_first()]]
        return max(
            [it for it in known if it.x.tobytes() == key],
            key=lambda it: (it.has_derivatives, it.stage),
            default=None,
        )

    def stacked_values(self, x: Reals, parts: Parts = Parts.BOTH) -> Reals | None:
        """The functions' values for a difference, or None where they are undefined."""
        self.control.poll()
        self.control.counts.function_evaluations += 1
        values = stack(self._ask(x, False, parts))
        return values if np.isfinite(values).all() else None

    def objective(self, at: Evaluation) -> float:
        """As a minimisation, and without the constant."""
        problem, x = self.problem, at.x
        curved = float(x @ problem.quadratic.times(x)) / 2 if problem.quadratic else 0.0
        return self.sense * (float(problem.cost @ x) + curved + at.values.objective)

    def gradient(self, at: Evaluation) -> Reals:
        """Of `objective`."""
        problem = self.problem
        gradient = problem.cost + (problem.quadratic.times(at.x) if problem.quadratic else 0.0)
        gradient[: len(at.values.gradient)] += at.values.gradient
        return -gradient if problem.maximize else gradient

    def activity(self, at: Evaluation) -> Reals:
        """Ax + c."""
        activity = self.problem.matrix.times(at.x)
        activity[: self.nonlinear_rows] += at.values.constraints
        return activity

    def jacobian(self, at: Evaluation) -> SparseMatrix:
        """A + J."""
        value = self.pattern.value.copy()
        value[self.slots] += at.values.jacobian
        return self.pattern.with_values(value)

    @cached_property
    def without_objective(self) -> Problem:
        return replace(self.problem, cost=np.zeros(len(self.typical)), quadratic=None)

    @cached_property
    def linear_part(self) -> Problem:
        """The bounds and linear rows alone, with no objective."""
        n, lower, upper = len(self.typical), self.problem.lower.copy(), self.problem.upper.copy()
        lower[n : n + self.nonlinear_rows], upper[n : n + self.nonlinear_rows] = -np.inf, np.inf
        return replace(self.without_objective, lower=lower, upper=upper, functions=None)

    @property
    def hessian_pattern(self) -> SparseMatrix | None:
        """The lower triangle of a square of `nonlinear_columns`. None without exact Hessians."""
        return self._hessian_layout[0] if self._hessian_layout else None

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        """weight f'' + sum of multipliers[i] c_i'', on `hessian_pattern`."""
        assert self._hessian_layout
        self.control.counts.hessian_evaluations += 1
        try:
            values = self.functions.hessian(x, weight, multipliers)
        except Stop as stop:
            raise halt_for(stop) from stop
        pattern, slots = self._hessian_layout
        if slots is None:
            return values
        return weight * pattern.value + np.bincount(slots, values, len(pattern.value))

    def finish(self, x: Reals, inform: int) -> bool:
        """Tell the functions that the run is over, if they were called. False if that fails."""
        counts, differences = self.control.counts, self.differences
        if counts.function_evaluations:
            calls = differences.forward_calls, differences.central_calls
            derivatives = counts.hessian_evaluations, counts.gradient_evaluations
            self.control.notify(NonlinearTotals(None, *calls, *derivatives))
            try:
                self.functions.finish(x, inform)
            except Stop as stop:
                self.control.notify(Note(halt_for(stop).cause))
                return False
        return True

    @cached_property
    def _hessian_layout(self) -> tuple[SparseMatrix, Indices | None] | None:
        own, quadratic = self.functions.hessian_pattern(), self.problem.quadratic
        if own is None or quadratic is None:
            return (own, None) if own else None
        order = self.nonlinear_columns
        triangle = quadratic.select(quadratic.index >= quadratic.entry_columns())
        square = SparseMatrix(order, triangle.start[: order + 1], triangle.index, triangle.value)
        return merge(square, own)

    def _call(self, x: Reals, derivatives: bool) -> tuple[FunctionValues, bool]:
        key = x[: self._variables].tobytes()
        if key != self._last[0]:
            self.control.counts.function_evaluations += 1
        elif self._last[1]:
            return self._last[1], True
        elif self._last_values and not derivatives:
            return self._last_values, False
        self._last_values = values = self._ask(x, derivatives, Parts.BOTH)
        self._last = key, values if derivatives else None
        return values, derivatives

    def _ask(self, x: Reals, derivatives: bool, parts: Parts) -> FunctionValues:
        self.control.counts.gradient_evaluations += (
            derivatives or self.functions.always_differentiates
        )
        try:
            return self.functions.evaluate(x, derivatives, parts)
        except Stop as stop:
            raise halt_for(stop) from stop


def halt_for(stop: Stop) -> HaltError:
    return HaltError(Reason.UNDEFINED_FUNCTIONS, str(stop).replace("\n", "\n "))


def _is_domain_error(halt: HaltError) -> bool:
    return isinstance(halt.__cause__ and halt.__cause__.__cause__, ArithmeticError | ValueError)


def total(values: Reals) -> float:
    return float(sum(values.tolist()) if len(values) < SHORT else values.sum())


def stack(values: FunctionValues) -> Reals:
    """The nonlinear rows, and then the objective as one more."""
    return np.concatenate((values.constraints, (values.objective,)))


def merge(constant: SparseMatrix, varying: SparseMatrix) -> tuple[SparseMatrix, Indices]:
    """`constant` on the union of two patterns, and the place there of each entry of `varying`."""
    if not len(varying.index):
        return constant, varying.index
    height = constant.row_count
    fixed, moving = (
        part.entry_columns().astype(np.int64) * height + part.index for part in (constant, varying)
    )
    keys = np.concatenate((fixed, moving))
    keys.sort()
    keys = keys[np.concatenate(([True], keys[1:] != keys[:-1]))]
    value = np.zeros(len(keys))
    value[keys.searchsorted(fixed)] = constant.value
    start = keys.searchsorted(np.arange(constant.column_count + 1) * height).astype(np.int32)
    merged = SparseMatrix(height, start, (keys % height).astype(np.int32), value)
    return merged, keys.searchsorted(moving).astype(np.int32)
