"""The columns of an MPS file as release 0.1.0 read them, which its NEW BASIS files count.

It took a marker in the fixed columns for an empty column, and it left out the columns that only
a quadratic section declares.
"""

from collections.abc import Callable, Sequence
from functools import partial

from pysnopt_cli.formats.mps.records import Sections


def former_columns(sections: Sections) -> Callable[[], Sequence[str]] | None:
    """What lists their names, unless they are today's."""
    if not sections.markers and sections.listed_columns == len(sections.column_names):
        return None
    return partial(_names, sections.column_names, sections.listed_columns, sections.markers)


def _names(columns: Sequence[str], listed: int, markers: list[tuple[int, str]]) -> list[str]:
    names: list[str] = []
    done = 0
    for place, marker in markers:
        names += [*columns[done:place], marker]
        done = place
    return list(dict.fromkeys([*names, *columns[done:listed]]))
