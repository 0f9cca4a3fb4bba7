from collections.abc import Callable

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.nl.header import Header
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.tape.graph import Graph
from pysnopt_cli.model.tape.kernels import ImportedFunction

class Segments:
    graph: Graph  # a root for each row, each objective, and a last zero; 0 where none was read
    lower: Reals  # the columns', then the rows'
    upper: Reals
    x: Reals
    duals: Reals
    status: Reals  # the suffix `sstatus`, for the columns and then the rows
    scaling: Reals  # likewise the suffix `scaling_factor`; 0 where there is none
    objective_scaling: Reals
    partner: Indices  # per row: the column that it complements, from 1, or 0. Its bounds are 0
    partner_bounds: Indices  # which of that column's bounds count: 1 the lower, plus 2 the upper
    maximize: list[bool]  # per objective
    letters: set[str]  # which of the segments b, r, x, d and k there were
    term_function: bytearray  # the linear terms: int32, int32 and float64
    term_column: bytearray
    term_value: bytearray
    def __init__(
        self,
        data: bytes,
        header: Header,
        infinity: float,
        doubts: Doubts,
        find_function: Callable[[str], ImportedFunction],
    ) -> None:
        """`find_function` raises `LookupError`, with the reason, for a name that it lacks."""
