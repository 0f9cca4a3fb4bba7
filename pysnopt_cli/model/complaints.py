"""What a reader says of its input: the place, the cause and the way out."""

from typing import NamedTuple


def _place(path: str, line: int | None) -> str:
    return path if line is None else f"{path}:{line}"


class InputWarning(NamedTuple):
    """Input that was read by a rule which its author may not expect."""

    kind: str  # warnings of one kind are shown a few times and then counted
    path: str
    line: int | None
    text: str
    harmless: bool = False  # a remark only: not an error under --strict

    def __str__(self) -> str:
        label = "note" if self.harmless else "warning"
        return f"{_place(self.path, self.line)}: {label}: {self.text}"


class InputError(ValueError):
    """A file that cannot be used."""

    def __init__(self, path: str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path = path
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        return f"{_place(self.path, self.line)}: error: {self.cause}"


class ModelError(InputError):
    """A model file that opens, but cannot be read as a model."""
