from collections.abc import Callable, Iterable

from pysnopt_cli.formats.mps.kernels import NameTable, RecordTable

class UnexpectedError(Exception): ...

class Cursor:
    line: int
    stopped: bool
    signs_in_names: bool
    digits_start_names: bool
    def __init__(
        self, text: bytes, keywords: Iterable[bytes], is_heading: Callable[[int], bool]
    ) -> None: ...
    @property
    def position(self) -> int: ...
    def move_to(self, position: int) -> None: ...
    def take_label(self) -> bytes: ...

class Terms:
    columns: NameTable
    entries: RecordTable
    products: RecordTable
    product_rows: RecordTable
    undivided_line: int

class Statements:
    terms: Terms
    labels: NameTable
    numerals: NameTable
    rows: RecordTable
    limits: RecordTable
    bounds: RecordTable
    undecided: RecordTable
    listed: RecordTable
    def __init__(self, cursor: Cursor) -> None: ...
    def read_objective(self, label: bytes) -> None: ...
    def read_constraints(self) -> None: ...
    def read_bounds(self) -> None: ...
    def read_list(self, key: int) -> None: ...
