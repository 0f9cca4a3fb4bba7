from collections.abc import Callable

class NameTable:
    count: int
    def number(self, name: bytes) -> int: ...
    def contents(self) -> tuple[bytes, bytes]: ...

class RecordTable:
    count: int
    def is_regular(self, target_count: int) -> bool: ...
    def take(self) -> tuple[bytearray, bytearray, bytearray, bytearray, bytearray]: ...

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
