"""What a file says of one variable, and which variable that is."""

import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from pysnopt_cli.model.problem import Problem


class Entry(NamedTuple):
    line: int | None
    name: str
    value: float  # NaN if it is left out
    is_row: bool | None = None  # None if the file does not say
    state: str = ""
    dual: float = math.nan


class Index:
    """The variables' numbers by name."""

    def __init__(self, problem: Problem) -> None:
        columns = {name.strip(): j for j, name in enumerate(problem.column_names)}
        rows = {name.strip(): i for i, name in enumerate(problem.row_names, problem.column_count)}
        self._exact = columns, rows

    def find(self, name: str, is_row: bool | None = False) -> int | None:
        """A spreadsheet keeps the apostrophe that marks text, and a person may change the case."""
        spellings = (name[1:].strip(), name) if name.startswith("'") else (name,)
        for spelling in spellings:
            if (number := self._exact[bool(is_row)].get(spelling)) is not None:
                return number
        return self._folded[bool(is_row)].get(spellings[0].casefold())

    @cached_property
    def _folded(self) -> list[dict[str, int]]:
        """Only the names that differ from all others by more than their case."""
        tables = []
        for table in self._exact:
            counts = Counter(map(str.casefold, table))
            tables.append({k: j for name, j in table.items() if counts[k := name.casefold()] == 1})
        return tables
