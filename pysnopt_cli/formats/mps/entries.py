"""The COLUMNS section as a matrix. Each column keeps the order of the file."""

from collections.abc import Callable

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.records import Records, Sections
from pysnopt_cli.model.arrays import Indices
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.sparse import SparseMatrix


def build_matrix(sections: Sections, options: Options, doubts: Doubts) -> SparseMatrix:
    entries = sections.with_known("row", sections.entries, doubts)
    if not sections.regular:
        entries = _merge_repeats(sections, _join_split_columns(sections, entries, doubts), doubts)
    require_finite(entries, doubts)
    entries = _drop_small(sections, entries, options, doubts)
    columns = np.arange(len(sections.column_names) + 1, dtype=np.int32)
    start = np.searchsorted(entries.owner, columns).astype(np.int32)
    return SparseMatrix(len(sections.row_names), start, entries.target, entries.value)


def require_finite(entries: Records, doubts: Doubts) -> None:
    finite = np.isfinite(entries.value)
    if not finite.all():
        raise doubts.fault(entries.line[finite.argmin()], "a coefficient cannot be infinite")


def report_repeats(lines: Indices, describe: Callable[[int], str], doubts: Doubts) -> None:
    """Coefficients given again on these lines are summed, or else are EXIT 21."""
    if doubts.strict and len(lines):
        cause = InputError(doubts.path, int(lines[0]), f"{describe(0)} is given twice")
        raise ExitError(Exit.BASIS_PACKAGE, str(cause))
    doubts.add_each(
        "repeated coefficient", lines, lambda k: f"{describe(k)} is given twice, and is summed"
    )


def _join_split_columns(sections: Sections, entries: Records, doubts: Doubts) -> Records:
    column = entries.owner
    returns = (column[1:] != column[:-1]) & (column[1:] <= np.maximum.accumulate(column)[:-1])
    resumed = entries[np.flatnonzero(returns).astype(np.int32) + 1]

    def text(k: int) -> str:
        name = quoted(sections.column_names[resumed.owner[k]])
        return f"column {name} goes on here after other columns; its parts are joined"

    doubts.add_each("split column", resumed.line, text)
    return entries[np.argsort(column, kind="stable").astype(np.int32)]


def _merge_repeats(sections: Sections, entries: Records, doubts: Doubts) -> Records:
    position = entries.owner.astype(np.int64) * len(sections.row_names) + entries.target
    _, first, group = np.unique(position, return_index=True, return_inverse=True)
    is_first = first[group] == np.arange(len(entries))
    repeats = entries[~is_first]

    def describe(k: int) -> str:
        row = quoted(sections.row_names[repeats.target[k]])
        column = quoted(sections.column_names[repeats.owner[k]])
        return f"the coefficient in row {row} and column {column}"

    report_repeats(repeats.line, describe, doubts)
    merged = entries[is_first]
    merged.value[:] = np.bincount(group, entries.value)[group[is_first]]
    return merged


def _drop_small(sections: Sections, entries: Records, options: Options, doubts: Doubts) -> Records:
    """Jacobian entries stay whatever their values, since they give its pattern."""
    tolerance = options.aij_tolerance
    small = (entries.value < tolerance) & (entries.value > -tolerance)
    if not small.any():
        return entries
    small &= (entries.target >= options.nonlinear_constraints) | (
        entries.owner >= options.nonlinear_jacobian_variables
    )
    lost = entries[small & (entries.value != 0)]

    def text(k: int) -> str:
        row = quoted(sections.row_names[lost.target[k]])
        return f"{lost.value[k]:g} in row {row} is below Aij tolerance {tolerance:g} and is dropped"

    doubts.add_each("small coefficient", lost.line, text, harmless=True)
    return entries.where(~small)
