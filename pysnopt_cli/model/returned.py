"""What a user's Python function returned, as new arrays. A misfit raises `Stop`, and is named."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.model.sparse import SparseMatrix


def is_matrix(value: object) -> bool:
    """Whether it is one of scipy's sparse matrices."""
    return hasattr(value, "tocoo")


def as_numbers(value: object, name: str) -> Reals:
    try:
        array = np.array(value)
        if array.dtype.kind == "O" and not any(item is None for item in array.flat):
            array = array.astype(float)
    except (ValueError, TypeError, OverflowError):
        array = np.array(None)
    if array.dtype.kind not in "fiub":
        found = "complex" if array.dtype.kind == "c" else f"{value!r:.80}"
        raise Stop(f"{name} must be real numbers in a regular array, not {found}")
    return array.astype(float, copy=False)


def as_vector(value: Any, count: int, name: str) -> Reals:
    """A single row or column will do."""
    array = as_numbers(value.toarray() if is_matrix(value) else value, name)
    if array.size != count or (array.ndim > 1 and count not in array.shape):
        expected = "one number" if count == 1 else f"shape ({count},)"
        raise Stop(f"{name}: shape {array.shape} was returned, and {expected} is expected")
    return array.ravel()


def pattern_of(matrix: Any) -> SparseMatrix:
    """The entries that a sparse matrix stores, or the nonzeros of a dense one."""
    if is_matrix(matrix):
        entries = matrix.tocoo()
        return SparseMatrix.from_entries(entries.shape, entries.row, entries.col, entries.data)
    dense = np.array(matrix, float, ndmin=2)
    if dense.ndim > 2:
        raise ValueError(f"a matrix has two dimensions, and this has shape {dense.shape}")
    row, column = dense.nonzero()
    return SparseMatrix.from_entries((len(dense), dense.shape[1]), row, column, dense[row, column])


class Positions:
    """Takes the values at a pattern's positions out of dense or sparse matrices."""

    def __init__(self, pattern: SparseMatrix, name: str) -> None:
        self.pattern, self.name = pattern, name
        self._row, self._column = pattern.index, pattern.entry_columns()

    def values(self, matrix: Any) -> Reals:
        """A nonzero outside the pattern is refused: dropping it would give a wrong answer."""
        if is_matrix(matrix):
            return self._place(*self._entries(matrix))
        dense = self._dense(matrix)
        values = dense[self._row, self._column]
        if len(values) < dense.size and np.count_nonzero(dense) != np.count_nonzero(values):
            self._place(*self._entries(dense))
        return values

    def symmetric_values(self, matrix: Any) -> Reals:
        """The lower triangle of a symmetric matrix that is given whole or by either triangle."""
        row, column, value = self._entries(matrix)
        below = row >= column
        lower = self._place(row[below], column[below], value[below])
        upper = self._place(column[~below], row[~below], value[~below])
        return np.where(lower != 0, lower, upper)

    def _dense(self, matrix: Any) -> Reals:
        dense = np.atleast_2d(as_numbers(matrix, self.name))
        self._check_shape(dense.shape, np.shape(matrix))
        return dense

    def _entries(self, matrix: Any) -> tuple[NDArray[Any], NDArray[Any], Reals]:
        if is_matrix(matrix):
            self._check_shape(matrix.shape, matrix.shape)
            entries = matrix.tocoo()
            return entries.row, entries.col, as_numbers(entries.data, self.name)
        dense = self._dense(matrix)
        row, column = dense.nonzero()
        return row, column, dense[row, column]

    def _check_shape(self, shape: tuple[int, ...], returned: tuple[int, ...]) -> None:
        if shape != self.pattern.shape:
            listed = f", or its {len(self._row)} entries in a list" * ("Jacobian" in self.name)
            expected = f"shape {self.pattern.shape} is expected{listed}"
            raise Stop(f"{self.name}: shape {returned} was returned, and {expected}")

    def _place(self, row: NDArray[Any], column: NDArray[Any], value: Reals) -> Reals:
        keys, order = self._sorted_keys
        wanted = column.astype(np.int64) * self.pattern.row_count + row
        place = np.searchsorted(keys, wanted)
        inside = keys[place] == wanted
        stray = np.flatnonzero(~inside & (np.abs(value) > 0))
        if len(stray):
            k = stray[0]
            entry = f"[{row[k]}, {column[k]}] = {value[k]:g}"
            raise Stop(f"{self.name} has the entry {entry}, which is not in its pattern")
        return np.bincount(order[place[inside]], value[inside], len(order)).astype(float)

    @cached_property
    def _sorted_keys(self) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        keys = self._column.astype(np.int64) * self.pattern.row_count + self._row
        order = np.argsort(keys)
        return np.append(keys[order], np.iinfo(np.int64).max), order
