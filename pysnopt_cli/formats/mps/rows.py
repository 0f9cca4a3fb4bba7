"""The limits on the rows, from ROWS, RHS and RANGES."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.codes import RowType
from pysnopt_cli.formats.mps.records import Records, Sections
from pysnopt_cli.model.arrays import Reals, States


class RowData(NamedTuple):
    types: States
    rhs: Reals
    ranges: Reals  # NaN where there is none

    def limits(self, infinity: float) -> tuple[Reals, Reals]:
        """The lower and upper limits of each row's activity."""
        types, rhs = self.types, made_infinite(self.rhs, infinity)
        ranges = np.where(np.isinf(rhs), np.nan, made_infinite(self.ranges, infinity))
        no_range = np.where(types == RowType.E.value, 0.0, np.inf)
        width = np.where(np.isnan(ranges), no_range, np.abs(ranges))
        downward = (types == RowType.L.value) | ((types == RowType.E.value) & (ranges < 0))
        finite_rhs = np.where(np.isinf(width), 0.0, rhs)
        lower = np.where(downward, finite_rhs - width, rhs)
        upper = np.where(downward, rhs, finite_rhs + width)
        free = types == RowType.N.value
        lower[free], upper[free] = -np.inf, np.inf
        return lower, upper


def made_infinite(bounds: Reals, infinity: float) -> Reals:
    return np.where(np.abs(bounds) >= infinity, np.copysign(np.inf, bounds), bounds)


def _row_types(sections: Sections, doubts: Doubts) -> States:
    """Each row's type. Rows are numbered as they come, so a repeat has a number seen before."""
    rows = sections.rows
    is_new = np.ones(len(rows), bool)
    is_new[1:] = rows.target[1:] > np.maximum.accumulate(rows.target)[:-1]
    again = rows[~is_new]

    def text(k: int) -> str:
        name = quoted(sections.row_names[again.target[k]])
        return f"row {name} is declared again; this line is skipped"

    doubts.add_each("repeated row", again.line, text)
    return rows.key[is_new]


def read_rows(
    sections: Sections, rhs: Records, ranges: Records, infinity: float, doubts: Doubts
) -> RowData:
    """Apply the chosen RHS and RANGES sets."""
    types = _row_types(sections, doubts)
    rhs, ranges = (sections.with_known("row", items, doubts) for items in (rhs, ranges))
    _refuse_unreachable(sections, types, rhs, infinity, doubts)
    idle = ranges[types[ranges.target] == RowType.N.value]

    def text(k: int) -> str:
        return f"row {quoted(sections.row_names[idle.target[k]])} is free, so its range is skipped"

    doubts.add_each("range on a free row", idle.line, text)
    return RowData(
        types,
        row_values(sections, rhs, "right-hand side", 0.0, doubts),
        row_values(sections, ranges, "range", np.nan, doubts),
    )


def row_values(
    sections: Sections, items: Records, meaning: str, default: float, doubts: Doubts
) -> Reals:
    """A value for each row. Of two for one row, the later counts."""
    values = np.full(len(sections.row_names), default)
    values[items.target] = items.value
    if len(items) and np.bincount(items.target).max() > 1:
        again = items.repeats(items.target)

        def text(k: int) -> str:
            name = quoted(sections.row_names[again.target[k]])
            return f"row {name} has a {meaning} already; this one replaces it"

        doubts.add_each(f"repeated {meaning}", again.line, text)
    return values


def _refuse_unreachable(
    sections: Sections, types: States, rhs: Records, infinity: float, doubts: Doubts
) -> None:
    huge = rhs[np.abs(rhs.value) >= infinity]
    kind = types[huge.target]
    harmless = np.where(huge.value > 0, kind == RowType.L.value, kind == RowType.G.value)
    harmless |= (kind == RowType.N.value) & np.isfinite(huge.value)
    if not harmless.all():
        k = harmless.argmin()
        name = quoted(sections.row_names[huge.target[k]])
        cause = f"row {name} cannot reach {huge.value[k]:g}, which counts as infinite"
        raise doubts.fault(huge.line[k], f"{cause} (see Infinite bound)")
