"""Many names in little memory."""

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from pysnopt_cli.formats.doubts import quoted

# Beyond these sizes, looking for a near name would take longer than reading the file.
MAX_NAMES_SEARCHED = 5000
MAX_LENGTH_SEARCHED = 40


class Names(Sequence[str]):
    """A list of names, kept as one block of UTF-8 with a line feed after each."""

    def __init__(self, text: bytes, offsets: bytes) -> None:
        self._text = text
        self._offsets = np.frombuffer(offsets, np.int64)

    def __len__(self) -> int:
        return len(self._offsets) - 1

    @overload
    def __getitem__(self, place: int) -> str: ...
    @overload
    def __getitem__(self, place: slice) -> list[str]: ...
    def __getitem__(self, place: int | slice) -> str | list[str]:
        if isinstance(place, slice):
            span = range(len(self))[place]
            return self._run(span.start, span.stop) if span.step == 1 else list(self)[place]
        k = range(len(self))[place]
        return self._text[self._offsets[k] : self._offsets[k + 1] - 1].decode()

    def __iter__(self) -> Iterator[str]:
        return iter(self._run(0, len(self)))

    def __repr__(self) -> str:
        return repr(list(self))

    def _run(self, start: int, stop: int) -> list[str]:
        return self._text[self._offsets[start] : self._offsets[stop]].decode().split("\n")[:-1]


def suggestion(name: str, names: Sequence[str]) -> str:
    """The end of a message about a misspelt name: " (did you mean 'X'?)", or nothing."""
    if len(names) > MAX_NAMES_SEARCHED or len(name) > MAX_LENGTH_SEARCHED:
        return ""
    import difflib

    spellings = {known.casefold(): known for known in names}
    near = difflib.get_close_matches(name.casefold(), spellings, 1, cutoff=0.75)
    return f" (did you mean {quoted(spellings[near[0]])}?)" if near else ""
