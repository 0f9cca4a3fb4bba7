"""funobj and funcon in a shared library, with SNOPT's argument lists, all passed by reference:

    funobj(mode, nnObj, x, fObj, gObj, nState, cu, lencu, iu, leniu, ru, lenru)
    funcon(mode, nnCon, nnJac, neJac, x, fCon, gCon, nState, cu, lencu, iu, leniu, ru, lenru)

The arrays persist, so a constant derivative need be set only on the first call. A derivative that
is never set is estimated, except that from `Derivative level 2` up it is the MPS file's
coefficient if it is in the Jacobian.
"""

import ctypes
import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.formats.functions.needs import find_needed
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts, Stop
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.sparse import SparseMatrix

VALUES_ONLY, WITH_DERIVATIVES, UNDEFINED = 0, 2, -1  # mode
ORDINARY_CALL, FIRST_CALL, LAST_CALL = 0, 1, 2  # nState; the last has inform added
WORD_LENGTH = 8  # of cu's elements; Fortran takes it as a hidden last argument

_LINKING_HINT = (
    '\nIn a Fortran module it needs bind(C), and in C++ extern "C", to be found by that name.'
)
_RETRY_HINT = "\nIf mode = -1 means 'undefined here, try a shorter step', set Retry undefined Yes."


class LibraryFunctions(NonlinearFunctions):
    def __init__(self, path: str, pattern: SparseMatrix, options: Options) -> None:
        """Raises `Stop` if the library cannot be loaded, or lacks a function."""
        self.objective_variables = options.nonlinear_objective_variables
        self.jacobian_pattern = pattern
        self._retry = options.retry_undefined
        self._lock = threading.Lock()
        self._mode, self._state = np.zeros(1, np.intc), np.full(1, FIRST_CALL, np.intc)
        self._x = np.zeros(self.variable_count)
        self._objective, self._constraints = np.zeros(1), np.zeros(pattern.row_count)
        self._gradient = np.full(self.objective_variables, np.nan)
        self._jacobian = np.where(options.derivative_level >= 2, pattern.value, np.nan)

        work: list[Any] = []
        for length, fill in (
            (options.user_character_workspace, np.bytes_(b" " * WORD_LENGTH)),
            (options.user_integer_workspace, np.intc(0)),
            (options.user_real_workspace, 0.0),
        ):
            work += [np.full(length, fill), length]
        arguments = {
            "funcon": (*pattern.shape, len(pattern.index), self._x, self._constraints),
            "funobj": (self.objective_variables, self._x, self._objective),
        }
        derivatives = {"funcon": self._jacobian, "funobj": self._gradient}
        routines = find_needed(path, options, _open(path), _LINKING_HINT)
        self._calls = {
            name: _bind(routines[name], self._mode, *own, derivatives[name], self._state, *work)
            for name, own in arguments.items()
            if name in routines
        }

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        with self._lock:
            first = self._state[0] == FIRST_CALL
            try:
                mode = WITH_DERIVATIVES if derivatives or first else VALUES_ONLY
                defined = self._call_each(x, mode, Parts.BOTH if first else parts)
            finally:
                self._state[0] = ORDINARY_CALL
            spoilt = 0.0 if defined else np.nan
            return FunctionValues(
                self._objective.item() + spoilt if Parts.OBJECTIVE in parts else 0.0,
                self._gradient.copy(),
                np.where(Parts.CONSTRAINTS in parts, self._constraints + spoilt, 0.0),
                self._jacobian.copy(),
            )

    def finish(self, x: Reals, inform: int) -> None:
        with self._lock:
            self._state[0] = LAST_CALL + inform
            for routine in self._calls.values():
                self._call(routine, x, WITH_DERIVATIVES)
            self._state[0] = FIRST_CALL

    def _call_each(self, x: Reals, mode: int, parts: Parts) -> bool:
        """False if a function is undefined. The other is still called, for it may be its first."""
        defined = True
        for name, routine in self._calls.items():
            if (Parts.OBJECTIVE if name == "funobj" else Parts.CONSTRAINTS) not in parts:
                continue
            answer = self._call(routine, x, mode)
            if answer < 0 and not (answer == UNDEFINED and self._retry):
                hint = _RETRY_HINT if answer == UNDEFINED else ""
                raise Stop(f"{name} set mode = {answer}, which asks for the run to end.{hint}")
            defined &= answer >= 0
        return defined

    def _call(self, routine: Callable[[], None], x: Reals, mode: int) -> int:
        self._x[:] = x[: len(self._x)]
        self._mode[0] = mode
        routine()
        return int(self._mode[0])


def _open(path: str) -> Callable[[str], Any]:
    """A way to find a routine by the names that C and the Fortran compilers give it."""
    try:
        library = ctypes.CDLL(os.path.abspath(path))
    except OSError as error:
        raise Stop(f"{path} cannot be loaded as a shared library: {error}") from error

    def find(name: str) -> Any:
        symbols = (f"{name}_", name, name.upper())
        return next((library[symbol] for symbol in symbols if hasattr(library, symbol)), None)

    return find


def _bind(routine: Any, *arguments: int | NDArray[Any]) -> Callable[[], None]:
    """A call with these arguments by reference. Each pointer keeps its array alive."""
    arrays = [np.full(1, item, np.intc) if isinstance(item, int) else item for item in arguments]
    pointers = [array.ctypes.data_as(ctypes.c_void_p) for array in arrays]
    routine.restype = None
    return lambda: routine(*pointers, ctypes.c_size_t(WORD_LENGTH))
