"""What presolve removed."""

from typing import NamedTuple

from pysnopt_cli.model.events import Event, event

REDUCTIONS = (
    "Free rows",
    "Empty rows",
    "Singleton rows",
    "Redundant rows",
    "Forcing rows",
    "Parallel rows",
    "Dependent equations",
    "Doubleton equations",
    "Implied equations",
    "Fixed columns",
    "Dominated columns",
    "Priced-out columns",
    "Forcing columns",
    "Singleton columns",
    "Implied free columns",
    "Parallel columns",
)


class Size(NamedTuple):
    rows: int
    columns: int
    elements: int


@event
class Presolved(Event):
    before: Size
    after: Size
    counts: dict[str, int]  # how often each of REDUCTIONS was made
