"""The quadratic sections. Each says how its lines stand for a symmetric Q, in a term x'Qx/2.

QUADOBJ   one triangle      QSECTION  one triangle, or both if every entry has its mirror
QMATRIX   both triangles    QCMATRIX  both triangles of Q/2
"""

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.entries import report_repeats, require_finite
from pysnopt_cli.formats.mps.quadratic_rows import QuadraticRows
from pysnopt_cli.formats.mps.records import Records, Sections
from pysnopt_cli.formats.names import suggestion
from pysnopt_cli.model.arrays import Indices, Mask, Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.sparse import SparseMatrix

OBJECTIVE, _UNKNOWN = -1, -2  # in place of a row's number
_BOTH_TRIANGLES = ("QMATRIX", "QCMATRIX")
_SYMMETRY_TOLERANCE = 1e-9  # relative: the two triangles may be rounded differently


def quadratic_terms(
    sections: Sections, objective: int | None, options: Options, doubts: Doubts
) -> tuple[SparseMatrix | None, QuadraticRows | None]:
    """The objective's Q, and the functions of the rows that have one."""
    headings, items = sections.quadratic_headings, sections.quadratic
    sizes = np.diff([heading.first for heading in headings], append=len(items))
    part = np.arange(len(headings), dtype=np.int32).repeat(sizes)
    row = _rows(sections, objective, doubts)[part]
    keep = row != _UNKNOWN
    items, part, row = items[keep], part[keep], row[keep]
    require_finite(items, doubts)

    half = _halves(sections, items, part, doubts)
    return symmetric_terms(items, row, half, len(sections.column_names), options, doubts)


def symmetric_terms(
    items: Records, row: Indices, half: Reals, n: int, options: Options, doubts: Doubts
) -> tuple[SparseMatrix | None, QuadraticRows | None]:
    """Each item adds its `half` to Q[i, j] and to Q[j, i], of its row or of the `OBJECTIVE`."""
    first = np.concatenate([items.owner, items.target])
    second = np.concatenate([items.target, items.owner])
    row, value = np.tile(row, 2), np.tile(half, 2)
    ours, theirs = (value != 0) & (row == OBJECTIVE), (value != 0) & (row != OBJECTIVE)
    hessian = functions = None
    if ours.any():
        hessian = SparseMatrix.from_entries((n, n), first[ours], second[ours], value[ours])
        if not np.isfinite(hessian.value).all():
            raise doubts.fault(items.line[0], "a sum of quadratic coefficients is infinite")
    if theirs.any():
        if options.nonlinear_constraints or options.nonlinear_objective_variables:
            cause = "quadratic rows cannot be combined with the nonlinear counts of SPECS"
            raise doubts.fault(np.tile(items.line, 2)[theirs][0], cause)
        functions = QuadraticRows(row[theirs], first[theirs], second[theirs], value[theirs])
    return hessian, functions


def _rows(sections: Sections, objective: int | None, doubts: Doubts) -> Indices:
    """The row of each quadratic section."""
    headings, names = sections.quadratic_headings, sections.row_names
    wanted = {heading.row for heading in headings} - {""}
    numbers = {name: k for k, name in enumerate(names) if name in wanted} if wanted else {}
    rows = np.array([numbers.get(h.row, _UNKNOWN) if h.row else OBJECTIVE for h in headings])
    for heading in headings:
        if heading.keyword == "QCMATRIX" and not heading.row:
            raise doubts.fault(heading.line, "QCMATRIX needs the name of its row")
    lost = [headings[k] for k in np.flatnonzero(rows == _UNKNOWN)]

    def text(k: int) -> str:
        name, hint = quoted(lost[k].row), suggestion(lost[k].row, names)
        return f"row {name} is not in ROWS, so this section is skipped{hint}"

    doubts.add_each("unknown row", np.array([h.line for h in lost], np.int32), text)
    return np.where(rows == objective, OBJECTIVE, rows).astype(np.int32)


def _halves(sections: Sections, items: Records, part: Indices, doubts: Doubts) -> Reals:
    """What each line adds to both Q[i, j] and Q[j, i], which on the diagonal are one entry."""
    headings = sections.quadratic_headings
    keywords = np.array([heading.keyword for heading in headings])
    lines = np.array([heading.line for heading in headings], np.int32)
    off_diagonal, above = items.owner != items.target, items.owner < items.target
    pair = _groups(
        part, np.minimum(items.owner, items.target), np.maximum(items.owner, items.target)
    )
    excess = np.bincount(pair, np.where(above, items.value, -items.value))[pair]
    mirrored = np.abs(excess) <= _SYMMETRY_TOLERANCE * np.abs(items.value)

    def in_part(marked: Mask) -> Mask:
        return np.bincount(part[marked], minlength=len(headings)) > 0

    lopsided = in_part(off_diagonal & ~mirrored)
    full = np.isin(keywords, _BOTH_TRIANGLES)
    text = "this matrix is not symmetric, though both triangles belong here; their mean is used"
    doubts.add_each("lopsided matrix", lines[full & lopsided], lambda _: text)
    found_full = (keywords == "QSECTION") & ~lopsided & in_part(off_diagonal & (items.value != 0))
    remark = "this QSECTION has both triangles, and is read as QMATRIX is"
    doubts.add_each("both triangles", lines[found_full], lambda _: remark)
    full |= found_full

    _report_repeats(sections, items, 2 * pair + (above & full[part]), doubts)
    share = np.where(full[part] | ~off_diagonal, 0.5, 1.0)
    halves: Reals = items.value * (share * np.where(keywords == "QCMATRIX", 2.0, 1.0)[part])
    return halves


def _groups(*keys: Indices) -> Indices:
    """A number for each item, which those with the same keys share."""
    order = np.lexsort(keys)
    starts = np.zeros(len(order), bool)
    for key in keys:
        starts[1:] |= key[order[1:]] != key[order[:-1]]
    groups = np.empty(len(order), np.int32)
    groups[order] = np.cumsum(starts)
    return groups


def _report_repeats(sections: Sections, items: Records, place: Indices, doubts: Doubts) -> None:
    again, names = items.repeats(place), sections.column_names

    def describe(k: int) -> str:
        first, second = quoted(names[again.owner[k]]), quoted(names[again.target[k]])
        return f"the quadratic coefficient of columns {first} and {second}"

    report_repeats(again.line, describe, doubts)
