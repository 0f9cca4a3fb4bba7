"""Nonlinear functions from compiled routines, with any of the argument lists.

The arrays persist, so a constant derivative need be set only on the first call. A derivative that
is never set is estimated, except that from `Derivative level 2` up it is the MPS file's
coefficient if it is in a Jacobian of which the routine sets some other part.
"""

import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.formats.functions.argument_lists import ARGUMENT_LISTS
from pysnopt_cli.formats.functions.loader import WORD_LENGTH, Library
from pysnopt_cli.formats.functions.needs import find_needed
from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts, Stop
from pysnopt_cli.model.guard import kernels as guard
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.sparse import SparseMatrix

VALUES_ONLY, WITH_DERIVATIVES, UNDEFINED = 0, 2, -1  # mode
ORDINARY_CALL, FIRST_CALL, LAST_CALL = 0, 1, 2  # nState; the last has inform added
# Where SNOPT keeps them in iw, counting from 1. Its drivers pass iw as iu.
IW_UNITS, IW_DERIVATIVE_LEVEL = (11, 12, 13), 70

_UNSET = np.uint64(0x7FF8_0000_0001_1111)  # a NaN that no arithmetic makes
_SPARE_INTEGERS = 64  # a routine with another list than was declared may write reals over a count
_LINKING_HINT = '\nIn C++ it needs extern "C" to be found, and in a Fortran module perhaps bind(C).'
_RETRY_HINT = "\nIf mode = -1 means 'undefined here, try a shorter step', set Retry undefined Yes."


class _Routine(NamedTuple):
    name: str
    parts: Parts
    call: Callable[[], None]


class LibraryFunctions(NonlinearFunctions):
    def __init__(self, library: Library, pattern: SparseMatrix, options: Options) -> None:
        """Raises `Stop` if the library lacks a routine."""
        self.objective_variables = options.nonlinear_objective_variables
        self.jacobian_pattern = pattern
        self.library = library
        self.warn: Callable[[str], None] = warnings.warn
        self._options = options
        self._lock = threading.Lock()
        self._mode, self._state = _integer(0), _integer(FIRST_CALL)
        self._x = np.zeros(self.variable_count)
        self._objective, self._constraints = _unset(1), _unset(pattern.row_count)
        self._gradient = _unset(self.variable_count)
        self._iu = np.zeros(options.user_integer_workspace, np.intc)
        self._set_iw(IW_DERIVATIVE_LEVEL, options.derivative_level)
        self._is_new = True  # no call has yet shown what the routines set

        kind = options.argument_list or "snopt"
        self._jacobian = _unset(len(pattern.index))
        self._places: slice | NDArray[np.int64] = slice(None)  # of the pattern's entries in it
        if kind == "npsol":  # its Jacobian is a full matrix, whatever the pattern
            self._places = (
                pattern.entry_columns().astype(np.int64) * pattern.row_count + pattern.index
            )
            self._jacobian = np.zeros(pattern.row_count * self.variable_count)
            self._jacobian[self._places] = _unset(1)

        self._list_hint = f"Is '{TABLE['argument_list'].line(kind)}' right?"
        advice = f"{self._list_hint} Compiling with -g -fcheck=bounds may show the line."
        needed = find_needed(library.path, options, library.find, _LINKING_HINT, kind == "snoptc")
        arguments, self._routines = self._arguments(), []
        for parts, names in ARGUMENT_LISTS[kind].items():
            if parts in needed:
                name, routine = needed[parts]
                call = library.bind(routine, name, [arguments[n] for n in names.split()], advice)
                self._routines.append(_Routine(name, parts, call))
        self._giving = {  # looked up, since a flag's `&` costs as much as a small routine
            parts: [routine for routine in self._routines if routine.parts & parts]
            for parts in (Parts.OBJECTIVE, Parts.CONSTRAINTS, Parts.BOTH)
        }

    def _arguments(self) -> dict[str, NDArray[Any]]:
        options, pattern = self._options, self.jacobian_pattern
        words = np.full(options.user_character_workspace, np.bytes_(b" " * WORD_LENGTH))
        reals = np.zeros(options.user_real_workspace)
        z = np.zeros(max(options.workspace_user or 0, len(reals)))
        counts = {
            "nnObj": self.objective_variables,
            "nnCon": pattern.row_count,
            "nnJac": pattern.column_count,
            "nnL": self.variable_count,
            "neJac": len(pattern.index),
            "ldJ": pattern.row_count,
            "lencu": len(words),
            "leniu": len(self._iu),
            "lenru": len(reals),
            "nprob": options.problem_number or 0,
            "nwcore": len(z),
        }
        return {name: _integer(count) for name, count in counts.items()} | {
            "mode": self._mode,
            "nState": self._state,
            "x": self._x,
            "fObj": self._objective,
            "gObj": self._gradient,
            "fCon": self._constraints,
            "gCon": self._jacobian,
            "needc": np.ones(pattern.row_count, np.intc),
            "cu": words,
            "iu": self._iu,
            "ru": reals,
            "z": z,
        }

    def tell_units(self, specs: int, print: int, summary: int) -> None:
        """Put the units where routines look for them: in iw, and in MINOS's common block."""
        for place, unit in zip(IW_UNITS, (specs, print, summary), strict=True):
            self._set_iw(place, unit)
        self.library.fill_common("m1file", (specs, print, summary))

    def _set_iw(self, place: int, value: int) -> None:
        self._iu[place - 1 : place] = value

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        with self._lock:
            try:
                defined = self._call_each(x, derivatives, parts)
            except Stop:
                self.has_stopped = True
                raise
            finally:
                self._state[0] = ORDINARY_CALL
            spoilt = 0.0 if defined else np.nan
            has_objective = parts is not Parts.CONSTRAINTS and self.objective_variables
            has_rows = parts is not Parts.OBJECTIVE
            return FunctionValues(
                self._objective.item() + spoilt if has_objective else 0.0,
                self._gradient[: self.objective_variables].copy(),
                self._constraints + spoilt if has_rows else np.zeros(self.constraint_count),
                self._jacobian[self._places].copy(),
            )

    def finish(self, x: Reals, inform: int) -> None:
        with self._lock:
            try:
                for routine in () if Library.ended else self._routines:
                    self._state[0] = LAST_CALL + inform
                    self._call(routine, x, WITH_DERIVATIVES)
            except Stop:
                self.has_stopped = True
                raise
            finally:
                self._state[0] = FIRST_CALL

    def _call_each(self, x: Reals, derivatives: bool, parts: Parts) -> bool:
        """False if a function is undefined. The other is still called, for it may be its first."""
        state = int(self._state[0])
        if state == FIRST_CALL:
            guard.renew()
        if state == FIRST_CALL or self._is_new:
            derivatives, parts = True, Parts.BOTH
        defined = True
        for routine in self._giving[parts]:
            self._state[0] = state
            answer = self._call(routine, x, WITH_DERIVATIVES if derivatives else VALUES_ONLY)
            if answer < 0 and not (answer == UNDEFINED and self._options.retry_undefined):
                hint = _RETRY_HINT if answer == UNDEFINED else ""
                cause = f"{routine.name} set mode = {answer}, which asks for the run to end."
                raise Stop(cause + hint)
            defined &= answer >= 0
        if defined and self._is_new:
            self._settle_unset()
        if defined and derivatives and len(self._jacobian) > len(self.jacobian_pattern.index):
            self._check_pattern()
        return defined

    def _call(self, routine: _Routine, x: Reals, mode: int) -> int:
        self._x[:] = x[: len(self._x)]
        self._mode[0] = mode
        routine.call()
        return int(self._mode[0])

    def _settle_unset(self) -> None:
        """Decide what the entries mean that the first complete call has left untouched."""
        values = {Parts.OBJECTIVE: self._objective[: self.objective_variables]}
        values[Parts.CONSTRAINTS] = self._constraints
        for parts, array in values.items():
            if len(array) and _is_unset(array).all():
                what = "the objective" if parts is Parts.OBJECTIVE else "any constraint"
                raise Stop(f"{self._name(parts)} gave no value for {what}. {self._list_hint}")
        self._is_new = False
        self._constraints[_is_unset(self._constraints)] = 0.0
        entries = self._jacobian[self._places]
        unset = _is_unset(entries)
        if self._options.derivative_level < 2 or not unset.any():
            return
        if unset.all():
            self.warn(
                f"{self._name(Parts.CONSTRAINTS)} sets no entry of the Jacobian, so it is estimated"
                " by differences (Derivative level 1 says so beforehand)"
            )
        else:
            self._jacobian[self._places] = np.where(unset, self.jacobian_pattern.value, entries)

    def _check_pattern(self) -> None:
        outside = np.abs(self._jacobian) > 0
        outside[self._places] = False
        if outside.any():
            column, row = divmod(int(outside.argmax()), self.constraint_count)
            raise Stop(
                f"{self._name(Parts.CONSTRAINTS)} gives a derivative in row {row + 1}, column"
                f" {column + 1}, where the Jacobian has no entry.\n"
                "Check Nonlinear Jacobian variables, and under Jacobian Sparse the MPS file."
            )

    def _name(self, parts: Parts) -> str:
        return self._giving[parts][0].name


def _integer(value: int) -> NDArray[np.intc]:
    array = np.zeros(_SPARE_INTEGERS, np.intc)
    array[0] = value
    return array


def _unset(count: int) -> Reals:
    return np.full(count, _UNSET).view(np.float64)


def _is_unset(values: Reals) -> Mask:
    unset: Mask = values.view(np.uint64) == _UNSET
    return unset
