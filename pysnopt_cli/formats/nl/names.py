"""The names of a .nl model's columns and rows, from the .col and .row files beside it."""

import os

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.source import split_suffix
from pysnopt_cli.formats.text import read_lines
from pysnopt_cli.model.complaints import InputError


def stub_of(path: str) -> str:
    """A model's path without `.nl` and the suffix of a compression. A stub may have dots."""
    stem, suffix = split_suffix(path)
    return stem if suffix == ".nl" else path[: len(stem) + len(suffix)]


def read_names(path: str, count: int, spare: int, letter: str, doubts: Doubts) -> list[str]:
    """The `count` names in a file that may have `spare` more. Without one, `x1`, `x2`, ..."""
    if os.path.isfile(path):
        try:
            names = [name for line in read_lines(path) if (name := line.strip())]
        except InputError as error:
            fault = error.cause
        else:
            if not count <= len(names) <= count + spare:
                fault = f"it has {len(names):,} names, and the model needs {count:,}"
            elif len(set(names[:count])) < count:
                fault = "it has a name twice"
            else:
                return names[:count]
        doubts.add("names", None, f"{os.path.basename(path)} is not used: {fault}")
    return [f"{letter}{k}" for k in range(1, count + 1)]
