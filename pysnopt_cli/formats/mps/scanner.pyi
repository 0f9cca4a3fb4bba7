from collections.abc import Callable

from pysnopt_cli.formats.mps.tables import NameTable, RecordTable

class Scanner:
    rows: NameTable
    columns: NameTable
    sets: NameTable
    unknown: NameTable
    records: tuple[RecordTable, ...]
    line: int
    finished: bool
    def enter(self, section: int) -> None: ...
    def scan(self, block: bytes, review: Callable[[bytes, int, bytes], bool]) -> int: ...
