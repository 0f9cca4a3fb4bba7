"""A sparse matrix that needs no scipy, which is slow to import."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pysnopt_cli.model.arrays import Indices, Mask, Reals

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """Stored by columns: column j is `index` and `value` from `start[j]` to `start[j + 1]`.

    No position occurs twice. A column's entries may come in any order, and may be zero.
    """

    row_count: int
    start: Indices
    index: Indices
    value: Reals

    @classmethod
    def from_entries(
        cls, shape: tuple[int, int], rows: ArrayLike, columns: ArrayLike, values: ArrayLike
    ) -> SparseMatrix:
        """Build from triplets, summing repeats. Each column comes out sorted by row."""
        height = max(shape[0], 1)
        keys = np.asarray(columns, np.int64) * height + np.asarray(rows, np.int64)
        distinct, place = np.unique(keys, return_inverse=True)
        value = np.bincount(place, np.asarray(values, np.float64), len(distinct))
        start = np.searchsorted(distinct, np.arange(shape[1] + 1) * height)
        index = distinct % height
        return cls(shape[0], start.astype(np.int32), index.astype(np.int32), value.astype(float))

    @property
    def column_count(self) -> int:
        return len(self.start) - 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.row_count, self.column_count

    def entry_columns(self) -> Indices:
        """The column of each entry."""
        counts = self.start[1:] - self.start[:-1]
        return np.arange(self.column_count, dtype=np.int32).repeat(counts)

    def with_values(self, value: Reals) -> SparseMatrix:
        """The same pattern with other values."""
        return SparseMatrix(self.row_count, self.start, self.index, value)

    def select(self, keep: Mask) -> SparseMatrix:
        """The same shape with only the entries marked."""
        before = np.zeros(len(keep) + 1, np.int32)
        np.cumsum(keep, out=before[1:])
        return SparseMatrix(self.row_count, before[self.start], self.index[keep], self.value[keep])

    def times(self, x: Reals) -> Reals:
        """A x."""
        terms = self.value * x[: self.column_count].repeat(self.start[1:] - self.start[:-1])
        return np.bincount(self.index, terms, self.row_count).astype(float, copy=False)

    def transposed_times(self, y: Reals) -> Reals:
        """A' y."""
        terms = self.value * y[self.index]
        return np.bincount(self.entry_columns(), terms, self.column_count).astype(float, copy=False)
