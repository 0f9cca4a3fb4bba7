"""A model as its author stated it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from pysnopt_cli.model.arrays import Indices, Reals, States
from pysnopt_cli.model.functions import NonlinearFunctions
from pysnopt_cli.model.sparse import SparseMatrix


class SetNames(NamedTuple):
    """The RHS, RANGES and BOUNDS sets that an MPS model was read with."""

    rhs: str = ""
    ranges: str = ""
    bounds: str = ""


class StartingPoint(NamedTuple):
    """Where the model's author suggests that a cold start begins."""

    x: Reals  # per column; NaN where there is no suggestion
    # Per column, SNOPT's cold-start states: 0, 1 eligible for the basis; 2 superbasic;
    # 3 preferred for the basis; 4, 5 kept out of it.
    state: States
    multipliers: Reals | None = None  # per row, signed as duals are


class StatedUnits(NamedTuple):
    """The sizes that the model's author expects. NaN where none is given."""

    variables: Reals  # the columns, then the rows
    objective: float


class Complements(NamedTuple):
    """Pairs of a row and a column, which hold besides their bounds.

    The row's activity may be above its level only if the column is at its lower bound, and below
    its level only if the column is at its upper bound.
    """

    rows: Indices
    columns: Indices
    levels: Reals


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Optimise  constant + cost'x + x'Qx/2 + f(x)  subject to  lower <= (x, s) <= upper,

    where s = Ax + c(x) are the rows' activities, A is `matrix`, Q is `quadratic`, and f and c are
    `functions`. An absent bound is infinite. Variable j < n is column j, and n + i is row i.
    """

    name: str
    matrix: SparseMatrix  # linear terms only; free rows and the objective row are included
    lower: Reals
    upper: Reals
    cost: Reals
    column_names: Sequence[str]
    row_names: Sequence[str]
    constant: float = 0.0
    maximize: bool = False
    objective_row: int | None = None  # the free row that repeats `cost`, in an MPS model
    quadratic: SparseMatrix | None = None  # n by n, both triangles
    functions: NonlinearFunctions | None = None
    start: StartingPoint | None = None
    stated_units: StatedUnits | None = None
    complements: Complements | None = None
    set_names: SetNames = SetNames()  # noqa: RUF009 - immutable
    # The columns that release 0.1.0 found in the same file, if others: its bases count those.
    former_columns: Callable[[], Sequence[str]] | None = None

    @property
    def row_count(self) -> int:
        return self.matrix.row_count

    @property
    def column_count(self) -> int:
        return self.matrix.column_count

    def in_sense(self, maximize: bool | None) -> Self:
        """Maximised or minimised as an option says. None leaves that to the model."""
        return self if maximize is None else replace(self, maximize=maximize)

    def describe(self, variable: int) -> str:
        """A variable as messages name it: column 'X', or row 'R'."""
        if variable < self.column_count:
            return f"column '{self.column_names[variable]}'"
        return f"row '{self.row_names[variable - self.column_count]}'"
