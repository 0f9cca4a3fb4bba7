"""Nonlinear functions that a user wrote in Python."""

import traceback
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues, Iterate, NonlinearFunctions, Stop
from pysnopt_cli.model.returned import Positions, as_numbers, as_vector, is_matrix
from pysnopt_cli.model.sparse import SparseMatrix

UserFunction: TypeAlias = Callable[..., Any]

LARGEST_DENSE_HESSIAN = 3000  # variables; beyond it a pattern must be given
_DOMAIN_HINT = "To say that a function is undefined at a point, return NaN: the step is shortened."


class PythonFunctions(NonlinearFunctions):
    """funobj(x) gives f or (f, g), and funcon(x) gives c or (c, Jacobian).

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
        if s1user:
            self.monitor = self._ask_s1user

    def evaluate(self, x: Reals, derivatives: bool) -> FunctionValues:
        constraints, jacobian = self._constraints(x) if self._funcon else np.zeros((2, 0))
        objective, gradient = self._objective(x) if self._funobj else (0.0, np.zeros(0))
        return FunctionValues(objective, gradient, constraints, jacobian)

    def hessian_pattern(self) -> SparseMatrix | None:
        return self._hessian.pattern if self._hessian else None

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        assert self._hessian
        point, rows = x[: self.variable_count].copy(), multipliers[: self.constraint_count].copy()
        return self._hessian.symmetric_values(call("funhess", self._funhess, point, weight, rows))

    def _objective(self, x: Reals) -> tuple[float, Reals]:
        count = self.objective_variables
        f, g = _split(call("funobj", self._funobj, x[:count].copy()), 1)
        objective = as_vector(f, 1, "funobj's value").item()
        if g is None:
            return objective, np.full(count, np.nan)
        return objective, as_vector(g, count, "funobj's gradient")

    def _constraints(self, x: Reals) -> tuple[Reals, Reals]:
        point = x[: self.jacobian_variables].copy()
        c, jacobian = _split(call("funcon", self._funcon, point), self.constraint_count)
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


def call(name: str, function: UserFunction | None, *arguments: object) -> Any:
    """Call the user's code, turning whatever it raises into a `Stop` that says what happened."""
    assert function
    try:
        return function(*arguments)
    except Stop as stop:
        raise Stop(f"{name} raised Stop" + (f": {stop}" if str(stop) else "")) from stop
    except (Exception, SystemExit) as error:
        theirs = error.__traceback__.tb_next if error.__traceback__ else None
        lines = [f"{name} raised an exception:\n"]
        lines += traceback.format_exception(type(error), error, theirs)
        if isinstance(error, ArithmeticError) or "math domain error" in str(error):
            lines.append(_DOMAIN_HINT)
        raise Stop("".join(lines).rstrip()) from error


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
