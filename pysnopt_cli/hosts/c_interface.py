"""What stand_in/snopt7.c calls: SNOPT 7's C interface. Its indices are counted from 0.

The host owns the struct snProblem, so our state is kept in a table by the struct's address.
"""

import ctypes
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from ctypes import c_char_p, c_double, c_int, c_void_p
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.hosts.c_routines import Callback, ColumnFunctions, VectorFunctions
from pysnopt_cli.hosts.forms import (
    ArgumentError,
    ColumnForm,
    Entries,
    FunctionForm,
    Guess,
    require,
)
from pysnopt_cli.hosts.session import INVALID_ARGUMENT, Answer, Session, complain, takes_real
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.jobs.status import fault_report
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.model.options.files import SCREEN
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

_TAKEN, _REFUSED = 0, 1  # a setter's answer
_PRINT_UNIT = 9
_COLD = 0


class _Reply(ctypes.Structure):
    """It arrives with the answer for a failure."""

    _fields_ = (("answer", c_int), ("was_interrupted", c_int))


class _UserPart(ctypes.Structure):
    """The end of snProblem."""

    _fields_ = (("lenru", c_int), ("leniu", c_int), ("iu", c_void_p), ("ru", c_void_p))


_USER_PART_76, _USER_PART_77 = 72, 80  # its offset in SNOPT 7.6 and 7.7, with 64-bit pointers
_SMALLER_SIZE = _USER_PART_76 + ctypes.sizeof(_UserPart)


@dataclass
class _Workspace:
    name: str
    session: Session
    refused: set[str] = field(default_factory=set)  # the keywords that have been complained of


_workspaces: dict[int, _Workspace] = {}


def _init(struct: int, name: bytes | None, print_file: bytes | None, summary_on: int) -> int:
    ctypes.memset(struct, 0, _SMALLER_SIZE)
    path = os.fsdecode(print_file or b"").strip()
    units: dict[int | str, str] = {_PRINT_UNIT: path} if path else {}
    session = Session("its C interface", _PRINT_UNIT * bool(path), SCREEN * bool(summary_on), units)
    _workspaces[struct] = _Workspace(_text(name), session)
    return _TAKEN


def _forget(struct: int) -> int:
    _workspaces.pop(struct, None)
    return _TAKEN


def _set_line(struct: int, line: bytes | None) -> int:
    workspace = _workspace(struct)
    return _reply(workspace, _text(line), workspace.session.set_line(_text(line)))


def _set_integer(struct: int, keyword: bytes | None, value: int) -> int:
    """CasADi offers a real value here first, truncated, and as a real if that is refused."""
    return _REFUSED if takes_real(_text(keyword)) else _set_number(struct, keyword, value)


def _set_number(struct: int, keyword: bytes | None, value: float) -> int:
    workspace = _workspace(struct)
    return _reply(workspace, _text(keyword), workspace.session.set_number(_text(keyword), value))


def _reply(workspace: _Workspace, keyword: str, refusal: str | None) -> int:
    """The hosts say only that an option was refused, so we say why."""
    if refusal and keyword not in workspace.refused:
        workspace.refused.add(keyword)
        complain("error: " + refusal.removesuffix("; the line is skipped"))
    return _REFUSED if refusal else _TAKEN


def _solve_c(
    holds_gil: int,
    struct: int,
    start: int,
    m: int,
    n: int,
    entry_count: int,
    nonlinear_rows: int,
    objective_variables: int,
    jacobian_variables: int,
    objective_row: int,
    constant: float,
    routine: int,
    *addresses: int,
) -> int:
    entries, rows, pointers, lower, upper, hs, xs, pi, rc, objective, *totals = addresses
    workspace = _workspace(struct)
    require(min(m, n, entry_count) >= 0, "m, n and ne must not be negative")
    matrix = SparseMatrix(
        m,
        _integers(pointers, n + 1).copy(),
        _integers(rows, entry_count).copy(),
        _reals(entries, entry_count).copy(),
    )
    form = ColumnForm(
        matrix=matrix,
        lower=_reals(lower, n + m),
        upper=_reals(upper, n + m),
        nonlinear_rows=nonlinear_rows,
        objective_variables=objective_variables,
        jacobian_variables=jacobian_variables,
        objective_row=objective_row if objective_row >= 0 else None,
        constant=constant,
    )
    require(routine or not nonlinear_rows + objective_variables, "usrfun is null")
    constant_entries = workspace.session.options.derivative_level >= 2
    functions = ColumnFunctions(form, _callback(struct, routine, holds_gil), constant_entries)
    states, values, duals = _integers(hs, n + m), _reals(xs, n + m), _reals(pi, m)
    reduced_gradient, result = _reals(rc, n + m), _reals(objective, 1)
    guess = Guess(start != _COLD, states.copy(), values[:n].copy(), duals.copy())
    problem = form.problem(workspace.name, functions, guess)
    with _deferring_interrupts() as stop:
        if not states.any() and _has_opposite_duals(problem, guess):
            guess = guess._replace(duals=-guess.duals)
            problem = form.problem(workspace.name, functions, guess)
        answer = workspace.session.solve(problem, guess, stop)
    states[:], values[:], result[0] = answer.states, answer.values, answer.objective
    reduced_gradient[:], duals[:] = answer.reduced_gradient, answer.reduced_gradient[n:]
    return _conclude(answer, stop, *totals)


def _has_opposite_duals(problem: Problem, guess: Guess) -> bool:
    """Whether -pi fits g = J'pi better than pi does, on the variables between their bounds.

    CasADi hands over `lam_g0` with its own sign, which is the opposite of SNOPT's. The solver's
    first evaluation is at the same point, so this one costs nothing.
    """
    functions, n = problem.functions, problem.column_count
    if not functions or functions.constraint_count < problem.row_count or not guess.duals.any():
        return False
    lower, upper = problem.lower[:n], problem.upper[:n]
    x = np.nan_to_num(guess.x).clip(lower, upper)
    with suppress(Stop), np.errstate(all="ignore"):  # the solver's call will raise it again
        found = functions.evaluate(x, True)
        gradient, balance = problem.cost.copy(), problem.matrix.transposed_times(guess.duals)
        gradient[: len(found.gradient)] += found.gradient
        jacobian = functions.jacobian_pattern.with_values(found.jacobian)
        balance[: jacobian.column_count] += jacobian.transposed_times(guess.duals)
        return bool((gradient * balance)[(lower < x) & (x < upper)].sum() < 0)
    return False


def _solve_a(
    holds_gil: int,
    struct: int,
    start: int,
    count: int,
    n: int,
    constant: float,
    objective_row: int,
    routine: int,
    a_count: int,
    a_rows: int,
    a_columns: int,
    a_values: int,
    g_count: int,
    g_rows: int,
    g_columns: int,
    *addresses: int,
) -> int:
    x_low, x_upp, f_low, f_upp, x, x_state, x_mul, f, f_state, f_mul, *totals = addresses
    require(min(count, n, a_count, g_count) >= 0, "nF, n, neA and neG must not be negative")
    workspace = _workspace(struct)
    form = FunctionForm(
        (count, n),
        objective_row if objective_row >= 0 else None,
        Entries(_integers(a_rows, a_count), _integers(a_columns, a_count)),
        _reals(a_values, a_count),
        Entries(_integers(g_rows, g_count), _integers(g_columns, g_count)),
    )
    require(routine or not (len(form.nonlinear) or form.has_nonlinear_objective), "usrfun is null")
    functions = VectorFunctions(form, _callback(struct, routine, holds_gil))
    states = form.reordered(np.append(_integers(x_state, n), _integers(f_state, count)))
    guess = Guess(start != _COLD, states, _reals(x, n).copy(), _reals(f_mul, count)[form.rows])
    lower = np.append(_reals(x_low, n), _reals(f_low, count))
    upper = np.append(_reals(x_upp, n), _reals(f_upp, count))
    problem = form.problem(workspace.name, (lower, upper), constant, functions, guess)
    with _deferring_interrupts() as stop:
        answer = workspace.session.solve(problem, guess, stop)
    for of_x, of_f, found, of_objective in (
        (_reals(x, n), _reals(f, count), answer.values, answer.objective - constant),
        (_integers(x_state, n), _integers(f_state, count), answer.states, State.BASIC),
        (_reals(x_mul, n), _reals(f_mul, count), answer.reduced_gradient, 0.0),
    ):
        of_x[:], of_f[:] = found[:n], of_objective
        of_f[form.rows] = found[n:]
    return _conclude(answer, stop, *totals)


def _conclude(answer: Answer, stop: StopRequest, superbasics: int, count: int, total: int) -> int:
    """The INFO, negated after a Ctrl-C."""
    _integers(superbasics, 1)[0] = answer.superbasics
    _integers(count, 1)[0] = answer.infeasibility_count
    _reals(total, 1)[0] = answer.infeasibility_sum
    return -answer.info if stop() else answer.info


@contextmanager
def _deferring_interrupts() -> Iterator[StopRequest]:
    """Ctrl-C asks the solve to end. As an exception it could not pass through the host."""
    stop, usual = StopRequest(), signal.default_int_handler
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not usual:
        yield stop
        return
    signal.signal(signal.SIGINT, lambda number, frame: stop.request())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)


def _callback(struct: int, routine: int | None, holds_gil: int) -> Callback:
    """By 7.7's layout, unless that gives a null iu with a length: 7.6 has its iu there."""
    part = _UserPart.from_address(struct + _USER_PART_77)
    if part.leniu and not part.iu:
        part = _UserPart.from_address(struct + _USER_PART_76)
    ru = part.ru if part.lenru else None
    return Callback(routine or 0, bool(holds_gil), part.iu, part.leniu, ru, part.lenru)


def _workspace(struct: int) -> _Workspace:
    require(struct in _workspaces, "snInit must be called first")
    return _workspaces[struct]


def _text(characters: bytes | None) -> str:
    return (characters or b"").decode(errors="replace").strip()


def _reals(address: int | None, count: int) -> NDArray[np.float64]:
    return _view(address, c_double, count)


def _integers(address: int | None, count: int) -> NDArray[np.int32]:
    return _view(address, c_int, count)


def _view(address: int | None, kind: Any, count: int) -> NDArray[Any]:
    """The host's own array."""
    require(address or not count, "an array is null")
    return np.frombuffer((kind * count).from_address(address) if address else b"", kind)


def _entry(function: Callable[..., int], codes: str, refusal: int = _REFUSED) -> Any:
    """A C function that no exception leaves. Codes: pointer, string, int, double."""

    def guarded(address: int, *arguments: Any) -> None:
        reply = _Reply.from_address(address)
        try:
            answer = function(*arguments)
            reply.answer, reply.was_interrupted = abs(answer), answer < 0
        except ArgumentError as error:
            complain(f"error: {error}")
            reply.answer, reply.was_interrupted = refusal, False
        except KeyboardInterrupt:
            reply.was_interrupted = True
        except BaseException:
            complain(fault_report())
            reply.was_interrupted = False

    kinds = {"p": c_void_p, "s": c_char_p, "i": c_int, "d": c_double}
    return ctypes.CFUNCTYPE(None, c_void_p, *(kinds[code] for code in codes))(guarded)


ENTRIES = (
    _entry(_init, "pssi"),
    _entry(_set_line, "ps"),
    _entry(_set_integer, "psi"),
    _entry(_set_number, "psd"),
    _entry(_solve_a, "ipiiidipipppi" + "p" * 15, INVALID_ARGUMENT),
    _entry(_solve_c, "ipiiiiiiiid" + "p" * 14, INVALID_ARGUMENT),
    _entry(_forget, "p"),
)
_TABLE = (c_void_p * len(ENTRIES))(*(ctypes.cast(entry, c_void_p) for entry in ENTRIES))
ADDRESS = ctypes.addressof(_TABLE)
