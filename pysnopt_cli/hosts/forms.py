"""The two forms in which SNOPT's callers state a model. Indices here are counted from 0.

Every argument is checked, since the kernels trust a `Problem`. A bad one is INFO 91.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.functions import NonlinearFunctions
from pysnopt_cli.model.problem import Problem, StartingPoint
from pysnopt_cli.model.sparse import SparseMatrix

_KEPT_AT_LOWER, _KEPT_AT_UPPER = 4, 5  # the two states that only a start may have


class ArgumentError(ValueError):
    """The host's arguments are not a model."""


def require(holds: object, cause: str) -> None:
    if not holds:
        raise ArgumentError(cause)


class Guess(NamedTuple):
    """What the host knows of the solution."""

    is_warm: bool
    states: NDArray[Any]  # of the columns, then of the rows
    x: Reals
    duals: Reals

    def starting_point(self) -> StartingPoint:
        hints = self.states[: len(self.x)]
        hints = np.where((hints < 0) | (hints > _KEPT_AT_UPPER), 0, hints).astype(np.int8)
        return StartingPoint(self.x.copy(), hints, self.duals.copy() if self.duals.any() else None)

    def basis(self) -> Basis | None:
        """None if the states are not a basis: CasADi sends zeros, whatever the start."""
        state = np.where(self.states >= _KEPT_AT_LOWER, self.states - _KEPT_AT_LOWER, self.states)
        is_known = (self.states >= 0) & (self.states <= _KEPT_AT_UPPER)
        if not is_known.all() or np.count_nonzero(state == State.BASIC) != len(self.duals):
            return None
        return Basis(state.astype(np.int8), np.append(self.x, np.full(len(self.duals), np.nan)))


@dataclass(frozen=True, kw_only=True)
class ColumnForm:
    """snOptB's and snOptC's: one matrix by columns, whose top left corner is the Jacobian."""

    matrix: SparseMatrix
    lower: Reals
    upper: Reals
    nonlinear_rows: int
    objective_variables: int
    jacobian_variables: int
    objective_row: int | None  # a free row that is the objective's linear part
    constant: float

    def __post_init__(self) -> None:
        (m, n), start, rows = self.matrix.shape, self.matrix.start, self.matrix.index
        require(n > 0, "there are no variables")
        rising = start[0] == 0 and start[-1] == len(rows) and (np.diff(start) >= 0).all()
        require(rising, "the column pointers do not rise from the first entry to the last")
        _check_entries("the matrix", (m, n), rows, self.matrix.entry_columns())
        require(len(self.lower) == len(self.upper) == n + m, f"there must be {n + m} bounds")
        require(0 <= self.nonlinear_rows <= m, f"nnCon must be from 0 to {m}")
        require(0 <= self.objective_variables <= n, f"nnObj must be from 0 to {n}")
        require(0 <= self.jacobian_variables <= n, f"nnJac must be from 0 to {n}")
        both = (self.nonlinear_rows > 0) == (self.jacobian_variables > 0)
        require(both, "nnCon and nnJac must both be zero, or neither")
        row = self.objective_row
        require(row is None or self.nonlinear_rows <= row < m, "iObj is not a linear row")

    def jacobian(self) -> SparseMatrix:
        """With the host's values, in the host's order."""
        corner = self.matrix.select(self._in_jacobian())
        start = corner.start[: self.jacobian_variables + 1]
        return SparseMatrix(self.nonlinear_rows, start, corner.index, corner.value)

    def problem(self, name: str, functions: NonlinearFunctions, guess: Guess) -> Problem:
        linear = self.matrix.select(~self._in_jacobian())
        m, n = linear.shape
        cost, lower, upper = np.zeros(n), self.lower.copy(), self.upper.copy()
        if (row := self.objective_row) is not None:
            cost = linear.transposed_times((np.arange(m) == row).astype(float))
            lower[n + row], upper[n + row] = -np.inf, np.inf
        return _checked(
            Problem(
                name=name,
                matrix=linear,
                lower=lower,
                upper=upper,
                cost=cost,
                column_names=[f"x{j + 1}" for j in range(n)],
                row_names=[f"r{i + 1}" for i in range(m)],
                constant=self.constant,
                objective_row=row,
                functions=functions if functions.variable_count else None,
                start=guess.starting_point(),
            )
        )

    def _in_jacobian(self) -> NDArray[np.bool_]:
        columns = self.matrix.entry_columns()
        return (self.matrix.index < self.nonlinear_rows) & (columns < self.jacobian_variables)


class Entries(NamedTuple):
    rows: Indices
    columns: Indices


class FunctionForm:
    """snOptA's: functions F(x) = f(x) + Ax in any order, of which one may be the objective.

    G is the derivative of f. A `Problem` has the objective apart, and its nonlinear rows first.
    """

    def __init__(
        self, shape: tuple[int, int], objective: int | None, a: Entries, values: Reals, g: Entries
    ) -> None:
        count, n = shape
        require(n > 0 and count > 0, "there must be a variable and a function")
        require(objective is None or objective < count, f"ObjRow must be less than {count}")
        _check_entries("A", shape, *a)
        _check_entries("G", shape, *g)
        self.shape, self.objective = shape, objective
        self._a, self._values = a, values
        is_row = np.arange(count) != objective
        # A function with no entries at all may still be a constant, which only the routine knows.
        is_linear = np.zeros(count, bool)
        is_linear[a.rows], is_linear[g.rows] = True, False
        self.nonlinear = np.flatnonzero(is_row & ~is_linear)  # the functions that these rows are
        self.rows = np.append(self.nonlinear, np.flatnonzero(is_row & is_linear))
        self.has_nonlinear_objective = objective is not None and not is_linear[objective]
        self._place = np.zeros(count, np.int32)
        self._place[self.rows] = np.arange(len(self.rows))
        self.gradient_entries = np.flatnonzero(g.rows == objective)  # places in G
        self.gradient_columns = g.columns[self.gradient_entries]
        others = np.flatnonzero(g.rows != objective)
        rows, columns = self._place[g.rows[others]], g.columns[others]
        self.jacobian_entries = others[np.lexsort((rows, columns))]
        self.jacobian = SparseMatrix.from_entries(
            (len(self.nonlinear), n if len(self.nonlinear) else 0),
            rows,
            columns,
            np.zeros(len(others)),
        )

    def problem(
        self,
        name: str,
        bounds: tuple[Reals, Reals],
        constant: float,
        functions: NonlinearFunctions,
        guess: Guess,
    ) -> Problem:
        """The bounds are those of x and then of F. The guess is in the problem's order."""
        n, (rows, columns), values = self.shape[1], self._a, self._values
        costs = rows == self.objective
        matrix = SparseMatrix.from_entries(
            (len(self.rows), n), self._place[rows[~costs]], columns[~costs], values[~costs]
        )
        return _checked(
            Problem(
                name=name,
                matrix=matrix,
                lower=self.reordered(bounds[0]),
                upper=self.reordered(bounds[1]),
                cost=np.bincount(columns[costs], values[costs], n).astype(float),
                column_names=[f"x{j + 1}" for j in range(n)],
                row_names=[f"F{i + 1}" for i in self.rows],
                constant=constant,
                functions=functions if functions.variable_count else None,
                start=guess.starting_point(),
            )
        )

    def reordered(self, vector: NDArray[Any]) -> NDArray[Any]:
        """From an entry for each of x and F, to one for each of the problem's variables."""
        n = self.shape[1]
        return np.append(vector[:n], vector[n + self.rows])


def _check_entries(name: str, shape: tuple[int, int], rows: Indices, columns: Indices) -> None:
    inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
    require(inside.all(), f"an entry of {name} lies outside its {shape[0]} by {shape[1]} places")
    places = np.unique(columns.astype(np.int64) * shape[0] + rows)
    require(len(places) == len(rows), f"an entry of {name} is given twice")


def _checked(problem: Problem) -> Problem:
    for variable in np.flatnonzero(np.isnan(problem.lower) | np.isnan(problem.upper))[:1]:
        raise ArgumentError(f"a bound of {problem.describe(int(variable))} is NaN")
    numbers = problem.matrix.value, problem.cost, problem.constant
    require(all(np.isfinite(part).all() for part in numbers), "a linear term is NaN or infinite")
    return problem
