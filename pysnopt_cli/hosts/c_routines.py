"""A C host's routine for its functions, usrfunA or usrfunC. Every argument is a pointer."""

import ctypes
from ctypes import c_int, c_void_p
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.hosts.forms import ColumnForm, FunctionForm
from pysnopt_cli.hosts.functions import FIRST_CALL, LAST_CALL, HostFunctions, Mode
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues

_WORD_LENGTH = 8  # of cu's elements


class Callback(NamedTuple):
    """The addresses of the host's routine, iu and ru. pygmo's iu is an object, with no length."""

    routine: int
    # The routine must find Python's lock as the host left it: pygmo's runs Python without asking.
    holds_gil: bool
    integers: int | None
    integer_count: int
    reals: int | None
    real_count: int


class _Routine:
    """The host's routine, whose last six arguments are cu, iu and ru, each with its length."""

    def __init__(self, user: Callback, *arguments: int | NDArray[Any]) -> None:
        characters = np.full(1, b" " * _WORD_LENGTH)
        iu, ru = c_void_p(user.integers), c_void_p(user.reals)
        every = *arguments, characters, 0, iu, user.integer_count, ru, user.real_count
        self._pointers = [_pointer(argument) for argument in every]
        kind = ctypes.PYFUNCTYPE if user.holds_gil else ctypes.CFUNCTYPE
        self._function = kind(None, *[c_void_p] * len(every))(user.routine)

    def __call__(self) -> None:
        self._function(*self._pointers)


def _pointer(argument: int | NDArray[Any] | c_void_p) -> object:
    """Which keeps alive what it points to."""
    if isinstance(argument, np.ndarray):
        return argument.ctypes.data_as(c_void_p)
    return ctypes.pointer(c_int(argument)) if isinstance(argument, int) else argument


class ColumnFunctions(HostFunctions):
    """usrfunC(mode, nnObj, nnCon, nnJac, nnL, neJac, x, fObj, gObj, fCon, gCon, nState, ...).

    A derivative that the first call alone sets is a constant. One that no call sets is estimated,
    except that with `constant_entries` an entry of the Jacobian is then the matrix's.
    """

    def __init__(self, form: ColumnForm, user: Callback, constant_entries: bool) -> None:
        super().__init__(form.objective_variables, pattern := form.jacobian())
        self._mode, self._state = np.zeros(1, np.intc), np.zeros(1, np.intc)
        self._x = np.zeros(self.variable_count)
        self._objective, self._constraints = np.zeros(1), np.zeros(pattern.row_count)
        self._gradient = np.full(self.objective_variables, np.nan)
        self._jacobian = np.where(constant_entries, pattern.value, np.nan)
        self._constants = self._gradient.copy(), self._jacobian.copy()
        sizes = self.objective_variables, *pattern.shape, self.variable_count, len(pattern.index)
        outputs = self._objective, self._gradient, self._constraints, self._jacobian
        self._routine = _Routine(user, self._mode, *sizes, self._x, *outputs, self._state)

    def call(self, x: Reals, mode: Mode, state: int) -> tuple[int, FunctionValues]:
        self._x[:], self._mode[0], self._state[0] = x, mode, state
        blank = (np.nan, np.nan) if mode is Mode.VALUES else self._constants
        self._gradient[:], self._jacobian[:] = blank
        self._routine()
        gradient, jacobian = self._gradient.copy(), self._jacobian.copy()
        if state == FIRST_CALL:
            self._constants = gradient, jacobian
        objective = self._objective.item() if self.objective_variables else 0.0
        values = FunctionValues(objective, gradient, self._constraints.copy(), jacobian)
        return int(self._mode[0]), values


class VectorFunctions(HostFunctions):
    """usrfunA(Status, n, x, needF, nF, F, needG, neG, G, ...). What G lacks is estimated."""

    def __init__(self, form: FunctionForm, user: Callback) -> None:
        count, n = form.shape
        super().__init__(n if form.has_nonlinear_objective else 0, form.jacobian)
        self._form = form
        self._status, self._need_f, self._need_g = (np.zeros(1, np.intc) for _ in range(3))
        self._x, self._f = np.zeros(n), np.zeros(count)
        self._g = np.zeros(len(form.gradient_entries) + len(form.jacobian_entries))
        values = self._need_f, count, self._f
        derivatives = self._need_g, len(self._g), self._g
        self._routine = _Routine(user, self._status, n, self._x, *values, *derivatives)

    def call(self, x: Reals, mode: Mode, state: int) -> tuple[int, FunctionValues]:
        form = self._form
        self._x[:], self._status[0], self._f[:], self._g[:] = x, state, 0.0, np.nan
        self._need_f[0] = mode is not Mode.DERIVATIVES and state < LAST_CALL
        self._need_g[0] = mode is not Mode.VALUES
        self._routine()
        objective, gradient = 0.0, np.zeros(self.objective_variables)
        if form.has_nonlinear_objective:
            objective = float(self._f[form.objective])
            gradient[form.gradient_columns] = self._g[form.gradient_entries]
        constraints, jacobian = self._f[form.nonlinear], self._g[form.jacobian_entries]
        return int(self._status[0]), FunctionValues(objective, gradient, constraints, jacobian)
