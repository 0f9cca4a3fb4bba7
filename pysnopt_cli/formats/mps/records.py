"""An MPS file as it was scanned: names and items, with no rule applied yet."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.kernels import RecordTable
from pysnopt_cli.formats.names import Names, suggestion
from pysnopt_cli.model.arrays import Indices, Mask, Reals, States


class Records:
    """The items of a section, in the order of the file.

    | Section      | key        | owner  | target |
    | ROWS         | row type   | row    | row    |
    | COLUMNS      |            | column | row    |
    | RHS, RANGES  |            | set    | row    |
    | BOUNDS       | bound type | set    | column |
    | quadratic    |            | column | column |

    The k-th name that was never declared has the number -2 - k.
    """

    def __init__(
        self, key: States, owner: Indices, target: Indices, value: Reals, line: Indices
    ) -> None:
        self.key, self.owner, self.target, self.value, self.line = key, owner, target, value, line

    @classmethod
    def taken_from(cls, table: RecordTable) -> Records:
        key, owner, target, value, line = table.take()
        return cls(
            np.frombuffer(key, np.int8),
            np.frombuffer(owner, np.int32),
            np.frombuffer(target, np.int32),
            np.frombuffer(value, np.float64),
            np.frombuffer(line, np.int32),
        )

    def __len__(self) -> int:
        return len(self.key)

    def __getitem__(self, which: Mask | Indices) -> Records:
        arrays = self.key, self.owner, self.target, self.value, self.line
        return Records(*(array[which] for array in arrays))  # type: ignore[arg-type]

    def where(self, keep: Mask) -> Records:
        """The marked items, without a copy if that is all of them."""
        return self if keep.all() else self[keep]

    def joined(self, later: Records) -> Records:
        return Records(
            np.concatenate([self.key, later.key]),
            np.concatenate([self.owner, later.owner]),
            np.concatenate([self.target, later.target]),
            np.concatenate([self.value, later.value]),
            np.concatenate([self.line, later.line]),
        )

    def repeats(self, place: Indices) -> Records:
        """The items whose place an earlier one has."""
        is_repeat = np.ones(len(self), bool)
        is_repeat[np.unique(place, return_index=True)[1]] = False
        return self[is_repeat]


class Stated(NamedTuple):
    """What a heading says, and on which line."""

    text: str
    line: int


class QuadraticHeading(NamedTuple):
    keyword: str
    row: str  # empty for the objective
    line: int
    first: int  # its first record


class Goal(NamedTuple):
    """One of several objectives, as Gurobi and CPLEX write them."""

    weight: float
    line: int


class Sections:
    """All that one file holds."""

    name: str = ""
    sense: Stated | None = None
    sense_comment: Stated | None = None
    objective_name: Stated | None = None
    quadratic_headings: list[QuadraticHeading]
    goals: dict[int, Goal]  # by row
    markers: list[tuple[int, str]]  # in the fixed columns: how many columns precede, and the name
    listed_columns: int  # in COLUMNS; the later ones are declared by a quadratic section
    regular: bool  # the entries come column by column, and none twice

    row_names: Names
    column_names: Names
    set_names: Names
    unknown_names: Names

    rows: Records
    entries: Records
    rhs: Records
    ranges: Records
    bounds: Records
    quadratic: Records

    def with_known(self, kind: str, records: Records, doubts: Doubts) -> Records:
        """The items whose target, a "row" or a "column", was declared. Others draw a warning."""
        names, section = (
            (self.row_names, "ROWS") if kind == "row" else (self.column_names, "COLUMNS")
        )
        known = records.target >= 0
        if known.all():
            return records
        unknown = records[~known]

        def text(k: int) -> str:
            name = self.unknown_names[-2 - unknown.target[k]]
            hint = suggestion(name, names)
            return f"{kind} {quoted(name)} is not in {section}, so this entry is skipped{hint}"

        doubts.add_each(f"unknown {kind}", unknown.line, text)
        return records[known]
