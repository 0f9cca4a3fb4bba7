"""Many names in little memory."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Self, overload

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

    @classmethod
    def of(cls, names: Iterable[str]) -> Self:
        text = "\n".join([*names, ""]).encode()
        ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1
        return cls(text, np.append(0, ends).astype(np.int64).tobytes())

    @property
    def text(self) -> str:
        """A line for each name."""
        return self._text.decode()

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


def distinct(wanted: Sequence[str], is_kept: Sequence[bool]) -> list[str]:
    """The names, of which those not kept get `_2`, `_3` and so on if they are taken."""
    names = list(wanted)
    taken = {name for name, kept in zip(names, is_kept, strict=True) if kept}
    last: dict[str, int] = {}
    for k in [k for k, kept in enumerate(is_kept) if not kept]:
        stem = names[k]
        while names[k] in taken:
            last[stem] = last.get(stem, 1) + 1
            names[k] = f"{stem}_{last[stem]}"
        taken.add(names[k])
    return names


def suggestion(name: str, names: Sequence[str]) -> str:
    """The end of a message about a misspelt name: " (did you mean 'X'?)", or nothing."""
    if len(names) > MAX_NAMES_SEARCHED or len(name) > MAX_LENGTH_SEARCHED:
        return ""
    import difflib

    spellings = {known.casefold(): known for known in names}
    near = difflib.get_close_matches(name.casefold(), spellings, 1, cutoff=0.75)
    return f" (did you mean {quoted(spellings[near[0]])}?)" if near else ""
