"""The numbers of the core that a stoch file makes random."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.mps.codes import RowType
from pysnopt_cli.formats.names import suggestion
from pysnopt_cli.formats.smps.core import Core
from pysnopt_cli.formats.smps.lines import LineReader
from pysnopt_cli.formats.smps.periods import NO_STAGE, Stages, foresight


class Kind(IntEnum):
    ENTRY = 0
    COST = 1
    RHS = 2
    RANGE = 3
    LOWER = 4
    UPPER = 5
    CONSTANT = 6  # the objective's right-hand side


BOUND_KEYS = {"LO": (Kind.LOWER,), "UP": (Kind.UPPER,), "FX": (Kind.LOWER, Kind.UPPER)}


class Element(NamedTuple):
    kind: Kind
    row: int  # 0 where it has none
    column: int
    stage: int  # the one that needs its value
    usual: float  # its value in the core


class Elements:
    """Numbers the elements as they are met."""

    def __init__(self, reader: LineReader, core: Core, stages: Stages) -> None:
        self.all: list[Element] = []
        self._reader, self._core, self._stages = reader, core, stages
        self._numbers: dict[tuple[Kind, int, int], int] = {}
        self._column_entries: dict[int, dict[int, float]] = {}

    def in_row(self, owner: str, row_name: str) -> list[int]:
        """The element of a column, the RHS or the RANGES in a row; none in an idle free row."""
        problem, stages = self._core.problem, self._stages
        i = self._reader.look_up(row_name, self._core.rows, "row")
        kind, is_objective = self._owner_kind(owner), i == problem.objective_row
        if stages.of_row[i] == NO_STAGE and (kind == Kind.RANGE or not is_objective):
            return []
        if kind != Kind.ENTRY:
            return [self._number(Kind.CONSTANT if is_objective else kind, i, 0)]
        j = self._core.columns[owner]
        if not is_objective and stages.of_row[i] < stages.of_column[j]:
            raise self._reader.fault(foresight(self._core, stages, i, j))
        return [self._number(Kind.COST if is_objective else kind, i, j)]

    def bounds(self, key: str, column_name: str) -> list[int]:
        j = self._reader.look_up(column_name, self._core.columns, "column")
        return [self._number(kind, 0, j) for kind in BOUND_KEYS[key]]

    def can_take(self, element: Element, value: float, infinity: float) -> bool:
        """A limit may be infinite on the side where it does not bind. Nothing else may."""
        if element.kind in (Kind.ENTRY, Kind.COST, Kind.CONSTANT):
            return math.isfinite(value)
        if abs(value) < infinity or element.kind == Kind.RANGE:
            return True
        if element.kind == Kind.RHS:
            loose = RowType.L if value > 0 else RowType.G
            return bool(self._core.row_data.types[element.row] == loose.value)
        return element.kind == (Kind.UPPER if value > 0 else Kind.LOWER)

    def _owner_kind(self, owner: str) -> Kind:
        sets, columns = self._core.problem.set_names, self._core.columns
        if owner in (sets.rhs, sets.ranges):
            return Kind.RHS if owner == sets.rhs else Kind.RANGE
        if owner in columns:
            return Kind.ENTRY
        if owner.upper().startswith(("RANGE", "RNG")):
            return Kind.RANGE
        if owner.upper().startswith(("RHS", "RIGHT")):
            return Kind.RHS
        hint = suggestion(owner, list(columns))
        raise self._reader.fault(f"{quoted(owner)} is neither a column nor the core's RHS{hint}")

    def _number(self, kind: Kind, row: int, column: int) -> int:
        number = self._numbers.setdefault((kind, row, column), len(self.all))
        if number == len(self.all):
            if kind in (Kind.ENTRY, Kind.RHS, Kind.RANGE):
                stage = int(self._stages.of_row[row])
            elif kind == Kind.CONSTANT:
                stage = len(self._stages.numbers) - 1
            else:
                stage = int(self._stages.of_column[column])
            self.all.append(Element(kind, row, column, stage, self._usual(kind, row, column)))
        return number

    def _usual(self, kind: Kind, row: int, column: int) -> float:
        problem, row_data = self._core.problem, self._core.row_data
        if kind == Kind.ENTRY:
            if column not in self._column_entries:
                matrix = problem.matrix
                span = np.s_[matrix.start[column] : matrix.start[column + 1]]
                pairs = zip(matrix.index[span].tolist(), matrix.value[span].tolist(), strict=True)
                self._column_entries[column] = dict(pairs)
            return self._column_entries[column].get(row, 0.0)
        of_columns = {Kind.COST: problem.cost, Kind.LOWER: problem.lower, Kind.UPPER: problem.upper}
        if kind in of_columns:
            return float(of_columns[kind][column])
        return float((row_data.ranges if kind == Kind.RANGE else row_data.rhs)[row])
