from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.nl.header import Header
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.tape.graph import Graph

class Segments:
    graph: Graph  # a root for each row, each objective, and a last zero; 0 where none was read
    lower: Reals  # the columns', then the rows'
    upper: Reals
    x: Reals
    duals: Reals
    status: Reals  # the suffix `sstatus`, for the columns and then the rows
    maximize: list[bool]  # per objective
    letters: set[str]  # which of the segments b, r, x, d and k there were
    term_function: bytearray  # the linear terms: int32, int32 and float64
    term_column: bytearray
    term_value: bytearray
    def __init__(self, data: bytes, header: Header, infinity: float, doubts: Doubts) -> None: ...
