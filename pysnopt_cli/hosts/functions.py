"""A host's one routine for its nonlinear functions, called as sparingly as SNOPT's rules allow."""

import traceback
from abc import abstractmethod
from collections import OrderedDict
from enum import IntEnum
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts, Stop
from pysnopt_cli.model.sparse import SparseMatrix

ORDINARY_CALL, FIRST_CALL, LAST_CALL = 0, 1, 2  # nState; the last has INFO / 10 added
UNDEFINED = -1  # as the routine's answer. Less than this asks for the run to end
_REMEMBERED_POINTS = 256  # more than the trials and probes of one major iteration, as a rule


class Mode(IntEnum):
    """What a call asks for."""

    VALUES = 0
    DERIVATIVES = 1  # at the point of the call before
    BOTH = 2


class HostFunctions(NonlinearFunctions):
    """The host computes the objective and the constraints together, so `parts` saves nothing."""

    def __init__(self, objective_variables: int, jacobian_pattern: SparseMatrix) -> None:
        self.objective_variables = objective_variables
        self.jacobian_pattern = jacobian_pattern
        self.retries_undefined = True
        self.was_called = False
        self.was_defined = False  # at any point
        self.error: BaseException | None = None  # that the routine raised
        self._stop: Stop | None = None  # once it is set, the routine is not evaluated again
        self._latest: tuple[bytes, FunctionValues, bool] | None = None  # and if with derivatives
        self._recent: OrderedDict[bytes, tuple[float, Reals]] = OrderedDict()
        self._ignores_mode: bool | None = None

    @abstractmethod
    def call(self, x: Reals, mode: Mode, state: int) -> tuple[int, FunctionValues]:
        """One call of the routine: its answer, and new arrays with NaN where it set nothing."""

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        if self._stop:
            raise self._stop
        x = x[: self.variable_count]
        key = x.tobytes()
        if self._latest and self._latest[0] == key:
            _, values, complete = self._latest
            if derivatives and not complete:
                values = self._with_derivatives(x, values)
                self._latest = key, values, True
        else:
            mode = Mode.BOTH if derivatives or not self.was_called else Mode.VALUES
            values = self._ask(x, mode)
            complete = mode is Mode.BOTH or bool(self._ignores_mode) or not _is_defined(values)
            self._latest = key, values, complete
            self._remember(key, values)
        return FunctionValues(values.objective, *(array.copy() for array in values[1:]))

    def recall(self, x: Reals) -> tuple[float, Reals]:
        """The objective and the constraints at a recent point, without a call. Else NaN."""
        unknown = np.nan, np.full(self.constraint_count, np.nan)
        return self._recent.get(x[: self.variable_count].tobytes(), unknown)

    def last_call(self, x: Reals, info: int) -> None:
        """CasADi reports the constraints of its latest call, so this one is at the final point."""
        if self.was_called and not self.error:
            self.call(x[: self.variable_count].copy(), Mode.VALUES, LAST_CALL + info // 10)

    def _with_derivatives(self, x: Reals, known: FunctionValues) -> FunctionValues:
        """Also learns, the first time, whether the call for values had given them already."""
        found = self._ask(x, Mode.DERIVATIVES)
        if self._ignores_mode is None:
            unasked = np.concatenate((known.gradient, known.jacobian))
            asked = np.concatenate((found.gradient, found.jacobian))
            self._ignores_mode = bool(known.gradient.any()) and np.array_equal(unasked, asked)
        if found is self._undefined_values:
            return found
        return known._replace(gradient=found.gradient, jacobian=found.jacobian)

    def _ask(self, x: Reals, mode: Mode) -> FunctionValues:
        state, self.was_called = ORDINARY_CALL if self.was_called else FIRST_CALL, True
        try:
            answer, values = self.call(x.copy(), mode, state)
        except (Exception, KeyboardInterrupt) as error:
            self.error = error
            raise self._stopping(traceback.format_exc().rstrip()) from error
        if answer < UNDEFINED or (answer == UNDEFINED and not self.retries_undefined):
            raise self._stopping(f"The functions answered {answer}, which asks for the run to end")
        return self._undefined_values if answer == UNDEFINED else values

    def _stopping(self, cause: str) -> Stop:
        self._stop, self.has_stopped = Stop(cause), True
        return self._stop

    @cached_property
    def _undefined_values(self) -> FunctionValues:
        sizes = self.objective_variables, self.constraint_count, len(self.jacobian_pattern.index)
        return FunctionValues(np.nan, *(np.full(size, np.nan) for size in sizes))

    def _remember(self, key: bytes, values: FunctionValues) -> None:
        self.was_defined |= _is_defined(values)
        self._recent[key] = values.objective, values.constraints
        self._recent.move_to_end(key)
        if len(self._recent) > _REMEMBERED_POINTS:
            self._recent.popitem(last=False)


def _is_defined(values: FunctionValues) -> bool:
    return bool(np.isfinite(values.objective) and np.isfinite(values.constraints).all())
