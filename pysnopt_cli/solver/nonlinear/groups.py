"""Columns that can be perturbed together, since they share no row (Curtis, Powell and Reid 1974).

The objective counts as one more row, after the others. Entries are those of the functions'
Jacobian, followed by the gradient's.
"""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Mask, NDArray
from pysnopt_cli.model.functions import NonlinearFunctions, Parts
from pysnopt_cli.solver.nonlinear.kernels import colour_columns

Places = NDArray[np.intp]


class Group(NamedTuple):
    columns: Places
    entries: Places  # that their perturbation reveals
    rows: Places  # of each entry
    members: Places  # the place of each entry's column in `columns`
    parts: Parts  # the functions that those rows belong to


def entry_positions(functions: NonlinearFunctions) -> tuple[Places, Places]:
    """The row and the column of each entry."""
    pattern, count = functions.jacobian_pattern, functions.objective_variables
    rows = np.append(pattern.index, np.full(count, pattern.row_count)).astype(np.intp)
    return rows, np.append(pattern.entry_columns(), np.arange(count)).astype(np.intp)


def parts_of(functions: NonlinearFunctions, rows: Places) -> Parts:
    if rows.max() < functions.constraint_count:
        return Parts.CONSTRAINTS
    return Parts.BOTH if rows.min() < functions.constraint_count else Parts.OBJECTIVE


def group_entries(functions: NonlinearFunctions, wanted: Mask) -> list[Group]:
    """Few groups that reveal the wanted entries."""
    rows, columns = entry_positions(functions)
    clashing = np.isin(rows, rows[wanted]) & np.isin(columns, columns[wanted])
    colours = colour(rows[clashing], columns[clashing], functions.variable_count)
    entries = np.flatnonzero(wanted)
    entries = entries[np.argsort(colours[columns[entries]], kind="stable")]
    groups = []
    for part in np.split(entries, np.flatnonzero(np.diff(colours[columns[entries]])) + 1):
        if len(part):
            together, members = np.unique(columns[part], return_inverse=True)
            groups.append(
                Group(together, part, rows[part], members, parts_of(functions, rows[part]))
            )
    return groups


def colour(rows: Places, columns: Places, column_count: int) -> Places:
    """A colour for each column, such that no row has two of one colour."""
    by_column, by_row = np.argsort(columns, kind="stable"), np.lexsort((columns, rows))
    start = columns[by_column].searchsorted(np.arange(column_count + 1))
    row_start = rows[by_row].searchsorted(np.arange(rows.max(initial=-1) + 2))
    return colour_columns(start, rows[by_column], row_start, columns[by_row])
