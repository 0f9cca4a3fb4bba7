"""The routines that pyOptSparse calls in its module `snopt`, with the arguments that it passes.

Its indices are counted from 1. Its work arrays cw, iw and rw are handed back untouched.
"""

import math
import os
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.hosts.forms import ArgumentError, ColumnForm, Guess
from pysnopt_cli.hosts.functions import HostFunctions, Mode
from pysnopt_cli.hosts.session import INVALID_ARGUMENT, Answer, Session, complain
from pysnopt_cli.jobs.disk import check_writable
from pysnopt_cli.jobs.status import reason
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events import Event
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.events.nonlinear import MajorIteration
from pysnopt_cli.model.functions import FunctionValues, Iterate
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.model.version import __version__

__all__ = [
    "closeunit",
    "openunit",
    "pyflush",
    "sninit",
    "snkerc",
    "snlog",
    "snlog2",
    "snmemb",
    "snset",
    "snseti",
    "snsetr",
    "sntitle",
    "sqlog",
]

Array: TypeAlias = NDArray[Any]
Routine: TypeAlias = Callable[..., Any]

_INTERFACE = "7.7.7"  # pyOptSparse distrusts the objective of the versions before
_LEAST_WORKSPACE = 500  # SNOPT's, for each of the three arrays
snlog = snlog2 = sqlog = None  # pyOptSparse only passes them on to snkerc


class _Current(threading.local):
    """A solve keeps its own session, so another may begin inside its functions."""

    def __init__(self) -> None:
        self.units: dict[int | str, str] = {}
        self.session = Session("pyOptSparse", 0, 0, {})


_current = _Current()


def sntitle() -> bytes:
    """pyOptSparse takes what lies between the name and the bracket for a version."""
    return f"S N O P T  {_INTERFACE}+pysnopt.{__version__}  (pysnopt, in its place)".encode()


def openunit(unit: int, path: str | os.PathLike[str], status: str, access: str) -> int:
    """Nonzero if the file cannot be written. It is replaced when the solve begins."""
    name = os.fsdecode(path)
    try:
        check_writable(name)
    except OSError as error:
        complain(f"{name}: error: cannot write it: {reason(error)}")
        return error.errno or 1
    _current.units[int(unit)] = os.path.abspath(name)
    return 0


def closeunit(unit: int) -> None:
    _current.units.pop(int(unit), None)


def pyflush(unit: int) -> None:
    """Every line is flushed as it is written."""


def sninit(print_unit: int, summary_unit: int, *work: Array) -> None:
    _current.session = Session("pyOptSparse", int(print_unit), int(summary_unit), _current.units)


def snset(line: str, *rest: object) -> None:
    _warn_if(_current.session.set_line(line))


def snseti(keyword: str, value: int, *rest: object) -> None:
    _warn_if(_current.session.set_number(keyword, int(value)))


def snsetr(keyword: str, value: float, *rest: object) -> None:
    _warn_if(_current.session.set_number(keyword, float(value)))


def _warn_if(refusal: str | None) -> None:
    """pyOptSparse never asks whether an option was taken."""
    if refusal:
        warnings.warn(f"pysnopt: {refusal}", stacklevel=3)


def snmemb(*arguments: Any) -> tuple[int, int, int, Array]:
    *_, cw, _, _ = arguments
    return _LEAST_WORKSPACE, _LEAST_WORKSPACE, _LEAST_WORKSPACE, cw


def snkerc(
    start: Array | str,
    nonlinear_rows: int,
    objective_variables: int,
    jacobian_variables: int,
    objective_row: int,
    constant: float,
    name: Array,
    userfg: Routine,
    major_log: object,
    minor_log: object,
    qp_log: object,
    snstop: Routine,
    entries: Array,
    rows: Array,
    pointers: Array,
    lower: Array,
    upper: Array,
    names: Array,
    hs: Array,
    xs: Array,
    pi: Array,
    *work: Array,
) -> tuple[Array, Reals, Reals, Reals, int, int, int, int, int, int, float, float]:
    """Solve. `work` is cu, iu, ru, cw, iw, rw. An exception in a callback is raised at the end."""
    session, n, m = _current.session, len(pointers) - 1, len(pi)
    is_warm = str(start).strip().lower() in ("warm", "hot")
    guess = Guess(is_warm, np.array(hs), np.array(xs[:n], float), np.array(pi, float))
    try:
        if not len(hs) == len(xs) == n + m or len(lower) != n + m:
            raise ArgumentError("hs, xs and pi do not fit: is the restart another model's?")
        form = ColumnForm(
            matrix=SparseMatrix(m, _from_one(pointers), _from_one(rows), np.array(entries, float)),
            lower=np.array(lower, float),
            upper=np.array(upper, float),
            nonlinear_rows=int(nonlinear_rows),
            objective_variables=int(objective_variables),
            jacobian_variables=int(jacobian_variables),
            objective_row=int(objective_row) - 1 if objective_row else None,
            constant=float(constant),
        )
        functions = _Functions(form, userfg, work[:3])
        functions.has_dear_gradients = True  # they come from a simulation
        title = np.asarray(name).tobytes().decode(errors="replace").strip("\0 ")
        problem = form.problem(title, functions, guess)
    except ArgumentError as error:
        complain(f"error: {error}")
        m = len(lower) - n
        guess = Guess(False, np.zeros(n + m), np.resize(guess.x, n), np.zeros(m))
        answer = Answer.unsolved(INVALID_ARGUMENT, guess)
    else:
        functions.monitor = monitor = _Monitor(snstop, problem, functions, session.options, work)
        answer = session.solve(problem, guess, listener=monitor.listen)
        if functions.error:
            raise functions.error
    return (
        answer.states.astype(np.intc),
        answer.values,
        answer.reduced_gradient[n:].copy(),
        answer.reduced_gradient,
        answer.info,
        _LEAST_WORKSPACE,
        _LEAST_WORKSPACE,
        _LEAST_WORKSPACE,
        answer.superbasics,
        answer.infeasibility_count,
        answer.infeasibility_sum,
        answer.objective,
    )


def _from_one(indices: Array) -> NDArray[np.int32]:
    return np.array(indices - 1, np.int32)


class _Functions(HostFunctions):
    def __init__(self, form: ColumnForm, userfg: Routine, work: tuple[Array, ...]) -> None:
        super().__init__(form.objective_variables, form.jacobian())
        self._userfg, self._work = userfg, work

    def call(self, x: Reals, mode: Mode, state: int) -> tuple[int, FunctionValues]:
        sizes = self.objective_variables, self.constraint_count, len(self.jacobian_pattern.index)
        blank = FunctionValues(math.nan, *(np.full(size, np.nan) for size in sizes))
        given = self._userfg(int(mode), self.jacobian_variables, x, *blank, state, *self._work)
        if given is None or given[0] < 0:  # the first is its answer to the last call
            return int(mode if given is None else given[0]), blank
        objective, *arrays = (
            np.array(part, float).reshape(size)
            for part, size in zip(given[1:], (1, *sizes), strict=True)
        )
        return int(given[0]), FunctionValues(objective.item(), *arrays)


class _Monitor:
    """Calls snSTOP in each major iteration. A number that the method does not have is NaN."""

    def __init__(
        self,
        snstop: Routine,
        problem: Problem,
        functions: _Functions,
        options: Options,
        work: tuple[Array, ...],
    ) -> None:
        self._snstop, self._problem, self._functions = snstop, problem, functions
        self._options, self._work = options, work
        self._line: Event | None = None  # the latest of the log
        self._iterations = 0

    def listen(self, event: Event) -> None:
        if isinstance(event, MajorIteration | InteriorIteration):
            self._line = event

    def __call__(self, iterate: Iterate) -> bool:
        arguments = self._arguments(iterate)
        self._line, self._iterations = None, iterate.iterations
        try:
            return bool(self._snstop(*arguments.values(), *self._work))
        except (Exception, KeyboardInterrupt) as error:
            self._functions.error = error
            return True

    def _arguments(self, iterate: Iterate) -> dict[str, object]:
        """In snSTOP's order, under pyOptSparse's names."""
        problem, functions, options = self._problem, self._functions, self._options
        n, nonlinear, matrix = problem.column_count, functions.constraint_count, problem.matrix
        objective, constraints = functions.recall(iterate.x)
        values = np.append(iterate.x, matrix.times(iterate.x))
        activity = values[n : n + nonlinear]
        activity += constraints
        outside = np.maximum(problem.lower - values, values - problem.upper)
        violation = outside[n : n + nonlinear].max(initial=0.0)

        def logged(name: str) -> float:
            return getattr(self._line, name, math.nan)

        def unknown(size: int) -> Reals:
            return np.full(size, np.nan)

        return {
            "ktcond": [
                iterate.feasibility <= options.major_feasibility_tolerance,
                iterate.optimality <= options.major_optimality_tolerance,
            ],
            "mjrprtlvl": options.major_print_level,
            "minimize": -1 if options.maximize else 1,
            "n": n,
            "nncon": nonlinear,
            "nnobj": functions.objective_variables,
            "ns": iterate.superbasics,
            "itn": iterate.iterations,
            "nmajor": iterate.major_iteration,
            "nminor": iterate.iterations - self._iterations,
            "nswap": getattr(self._line, "swaps", 0),
            "condzhz": logged("condition"),
            "iobj": 0 if problem.objective_row is None else problem.objective_row + 1,
            "scaleobj": 1.0,
            "objadd": problem.constant,
            "fobj": objective,
            "fmerit": logged("merit"),
            "penparm": np.array([math.nan, math.nan, logged("penalty"), math.nan]),
            "step": logged("step"),
            "primalinf": iterate.feasibility,
            "dualinf": iterate.optimality,
            "maxvi": violation,
            "maxvirel": iterate.feasibility,
            "hs": self._states(values),
            "locj": matrix.start + 1,
            "indj": matrix.index + 1,
            "jcol": matrix.value.copy(),
            "scales": np.ones(len(values)),
            "bl": problem.lower.copy(),
            "bu": problem.upper.copy(),
            "fx": activity.copy(),
            "fcon": constraints.copy(),
            "gcon": unknown(len(functions.jacobian_pattern.index)),
            "gobj": unknown(functions.objective_variables),
            "ycon": iterate.duals[:nonlinear],
            "pi": iterate.duals,
            "rc": np.append(unknown(n), iterate.duals),
            "rg": unknown(iterate.superbasics),
            "x": values,
        }

    def _states(self, values: Reals) -> Array:
        """As the point suggests them, which is enough to restart from."""
        problem, near = self._problem, self._options.minor_feasibility_tolerance
        states = np.full(len(values), State.BASIC, np.intc)
        states[: problem.column_count] = State.SUPERBASIC
        states[values >= problem.upper - near] = State.AT_UPPER
        states[values <= problem.lower + near] = State.AT_LOWER
        return states
