"""Nonlinear functions that a user wrote in Python."""

import inspect
import traceback
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues, Iterate, NonlinearFunctions, Parts, Stop
from pysnopt_cli.model.returned import Positions, as_numbers, as_vector, is_matrix
from pysnopt_cli.model.sparse import SparseMatrix

UserFunction: TypeAlias = Callable[..., Any]

LARGEST_DENSE_HESSIAN = 3000  # variables; beyond it a pattern must be given
_DOMAIN_HINT = "To say that a function is undefined at a point, return NaN: the step is shortened."


class PythonFunctions(NonlinearFunctions):
    """funobj(x) gives f or (f, g), and funcon(x) gives c or (c, Jacobian).

    One that has a parameter named `derivatives` is told by it whether they are wanted.
    funhess(x, weight, multipliers) gives the Hessian of the Lagrangian, whole or as a triangle,
    within `hessian_pattern`; without one it is dense. Each is given its own copy of x.
    """

    def __init__(
        self,
        objective_variables: int,
        jacobian_pattern: SparseMatrix,
        *,
        funobj: UserFunction | None = None,
        funcon: UserFunction | None = None,
        funhess: UserFunction | None = None,
        hessian_pattern: SparseMatrix | None = None,
        s1user: UserFunction | None = None,
    ) -> None:
        self.objective_variables, self.jacobian_pattern = objective_variables, jacobian_pattern
        self._funobj, self._funcon, self._funhess, self._s1user = funobj, funcon, funhess, s1user
        self._jacobian = Positions(jacobian_pattern, "funcon's Jacobian")
        self._hessian: Positions | None = None
        if funhess:
            lower = _lower_triangle(hessian_pattern, self.variable_count)
            self._hessian = Positions(lower, "funhess's Hessian")
        self._stated = None
        if hessian_pattern and not funhess:
            self._stated = _lower_triangle(hessian_pattern, self.variable_count)
        self._is_told = {"funobj": _takes_derivatives(funobj), "funcon": _takes_derivatives(funcon)}
        self.always_differentiates = not any(self._is_told.values())
        if s1user:
            self.monitor = self._ask_s1user

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        earlier, self.has_stopped = self.has_stopped, True  # unless the calls return
        if self._funcon and Parts.CONSTRAINTS in parts:
            constraints, jacobian = self._constraints(x, derivatives)
        else:
            constraints = np.zeros(self.constraint_count)
            jacobian = np.zeros(len(self.jacobian_pattern.index))
        if self._funobj and Parts.OBJECTIVE in parts:
            objective, gradient = self._objective(x, derivatives)
        else:
            objective, gradient = 0.0, np.zeros(self.objective_variables)
        self.has_stopped = earlier
        return FunctionValues(objective, gradient, constraints, jacobian)

    def hessian_pattern(self) -> SparseMatrix | None:
        return self._hessian.pattern if self._hessian else None

    def stated_pattern(self) -> SparseMatrix | None:
        return self._stated

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        assert self._hessian
        point, rows = x[: self.variable_count].copy(), multipliers[: self.constraint_count].copy()
        return self._hessian.symmetric_values(call("funhess", self._funhess, point, weight, rows))

    def _ask(self, name: str, function: UserFunction | None, x: Reals, derivatives: bool) -> Any:
        told = {"derivatives": derivatives} if self._is_told[name] else {}
        return call(name, function, x.copy(), **told)

    def _objective(self, x: Reals, derivatives: bool) -> tuple[float, Reals]:
        count = self.objective_variables
        f, g = _split(self._ask("funobj", self._funobj, x[:count], derivatives), 1)
        objective = as_vector(f, 1, "funobj's value").item()
        if g is None:
            return objective, np.full(count, np.nan)
        return objective, as_vector(g, count, "funobj's gradient")

    def _constraints(self, x: Reals, derivatives: bool) -> tuple[Reals, Reals]:
        returned = self._ask("funcon", self._funcon, x[: self.jacobian_variables], derivatives)
        c, jacobian = _split(returned, self.constraint_count)
        constraints = as_vector(c, self.constraint_count, "funcon's values")
        if jacobian is None:
            return constraints, np.full(len(self.jacobian_pattern.index), np.nan)
        if not is_matrix(jacobian):
            jacobian = as_numbers(jacobian, self._jacobian.name)
            if jacobian.ndim < 2 and jacobian.size == len(self.jacobian_pattern.index):
                return constraints, jacobian.ravel()
        return constraints, self._jacobian.values(jacobian)

    def _ask_s1user(self, iterate: Iterate) -> bool:
        assert self._s1user
        answer = call("s1user", self._s1user, iterate)
        return bool(call("s1user", bool, answer))


def call(name: str, function: UserFunction | None, *arguments: object, **named: object) -> Any:
    """Call the user's code, turning whatever it raises into a `Stop` that says what happened."""
    assert function
    try:
        return function(*arguments, **named)
    except Stop as stop:
        raise Stop(f"{name} raised Stop" + (f": {stop}" if str(stop) else "")) from stop
    except (Exception, SystemExit) as error:
        theirs = error.__traceback__.tb_next if error.__traceback__ else None
        lines = [f"{name} raised an exception:\n"]
        lines += traceback.format_exception(type(error), error, theirs)
        if isinstance(error, ArithmeticError) or "math domain error" in str(error):
            lines.append(_DOMAIN_HINT)
        raise Stop("".join(lines).rstrip()) from error


def _takes_derivatives(function: UserFunction | None) -> bool:
    try:
        parameter = inspect.signature(function).parameters.get("derivatives") if function else None
    except (TypeError, ValueError):  # some built-in functions have no signature
        return False
    return parameter is not None and parameter.kind in (
        parameter.POSITIONAL_OR_KEYWORD,
        parameter.KEYWORD_ONLY,
    )


def _split(result: Any, count: int) -> tuple[Any, Any]:
    """The values and the derivatives, if any. Two numbers are both values if two are due."""
    if isinstance(result, tuple | list) and len(result) == 2:
        first = result[0]
        if count == 1 or isinstance(first, tuple | list) or getattr(first, "shape", None):
            return first, result[1]
    return result, None


def _lower_triangle(pattern: SparseMatrix | None, size: int) -> SparseMatrix:
    if pattern is None:
        if size > LARGEST_DENSE_HESSIAN:
            raise ValueError(f"a Hessian in {size:,} variables needs a hessian_pattern")
        row, column = np.tril_indices(size)
    elif pattern.shape != (size, size):
        raise ValueError(f"hessian_pattern has shape {pattern.shape}, not {(size, size)}")
    else:
        column, row = np.sort([pattern.index, pattern.entry_columns()], axis=0)
    return SparseMatrix.from_entries((size, size), row, column, np.zeros(len(row)))
