"""What an interior method keeps of a model, and the pattern of its KKT matrix."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.hearing import poll
from pysnopt_cli.solver.ldl.kernels import AssemblyTree

_LATEST: WeakKeyDictionary[RunControl, "Layout"] = WeakKeyDictionary()  # that each run analysed


class Layout:
    """Fixed columns are left out, and so are rows that are free or touch only fixed columns.

    The n columns and m rows that remain are numbered in turn. The entries (`rows`, `columns`)
    are those of the Hessian's lower triangle, and then those of the Jacobian.
    """

    def __init__(
        self, jacobian: SparseMatrix, hessian: SparseMatrix | None, lower: Reals, upper: Reals
    ) -> None:
        count = jacobian.column_count
        kept = lower < upper
        rows, columns = jacobian.index + count, jacobian.entry_columns()
        moving = kept[columns]
        kept[count:] = False
        kept[rows[moving]] = True
        kept[count:] &= (lower[count:] > -np.inf) | (upper[count:] < np.inf)
        self.jacobian_entries = (moving & kept[rows]).nonzero()[0]
        rows, columns = rows[self.jacobian_entries], columns[self.jacobian_entries]
        self.hessian_entries = self.jacobian_entries[:0]
        if hessian is not None:
            down, across = hessian.index, hessian.entry_columns()
            self.hessian_entries = (kept[down] & kept[across] & (down >= across)).nonzero()[0]
            rows = np.concatenate((down[self.hessian_entries], rows))
            columns = np.concatenate((across[self.hessian_entries], columns))
        place = kept.cumsum(dtype=np.int32) - 1
        self.rows: Indices = place[rows]
        self.columns: Indices = place[columns]
        self.variables = kept.nonzero()[0]  # the model's number of each one kept
        self.n = int(np.count_nonzero(kept[:count]))
        self.m = len(self.variables) - self.n
        self.kept_columns = self.variables[: self.n]
        self.kept_rows = self.variables[self.n :] - count

    @cached_property
    def tree(self) -> AssemblyTree:
        return AssemblyTree(self.n + self.m, self.rows, self.columns, poll=poll)

    def analyse(self, control: RunControl) -> None:
        """Find `tree` so that a signal can stop it. A restart on one pattern keeps the last."""
        if "tree" not in vars(self):
            last, order = _LATEST.get(control), self.n + self.m
            if last and last.tree.order == order and self._has_entries_of(last):
                self.tree = last.tree
            else:
                self.tree = AssemblyTree(order, self.rows, self.columns, poll=control.poll)
        _LATEST[control] = self

    def _has_entries_of(self, other: "Layout") -> bool:
        return np.array_equal(self.rows, other.rows) and np.array_equal(self.columns, other.columns)
