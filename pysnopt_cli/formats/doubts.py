"""The warnings about one file: a few of each kind, then a count, however many there are."""

from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

from pysnopt_cli.model.arrays import Indices
from pysnopt_cli.model.complaints import InputError, InputWarning

Warn: TypeAlias = Callable[[InputWarning], None]

_QUOTED_LENGTH = 60


class Doubts:
    """Collects warnings. Under `strict`, delivering one that is not harmless raises `error`."""

    def __init__(self, path: str, error: type[InputError], limit: int, strict: bool) -> None:
        self.path = path
        self.error = error
        self.strict = strict
        self._limit = max(limit, 1)
        self._counts: Counter[str] = Counter()
        self._kept: list[InputWarning] = []

    def fault(self, line: int | None, cause: str) -> InputError:
        """The error to raise for this file."""
        return self.error(self.path, None if line is None else int(line), cause)

    def add(self, kind: str, line: int | None, text: str, harmless: bool = False) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= self._limit:
            place = None if line is None else int(line)
            self._kept.append(InputWarning(kind, self.path, place, text, harmless))

    def add_each(
        self, kind: str, lines: Indices, text: Callable[[int], str], harmless: bool = False
    ) -> None:
        """A warning for each line. `text(k)` is asked for only if the k-th will be shown."""
        shown = min(len(lines), max(self._limit - self._counts[kind], 0))
        for k in range(shown):
            self.add(kind, lines[k], text(k), harmless)
        self._counts[kind] += len(lines) - shown

    def deliver(self, warn: Warn | None) -> None:
        """Pass on the warnings in the order of the file, and then the counts."""
        warnings = sorted(self._kept, key=lambda warning: warning.line or 0)
        for kind, last in {warning.kind: warning for warning in warnings}.items():
            if (more := self._counts[kind] - self._limit) > 0:
                text = f"and {more:,} more of this kind: {kind}"
                warnings.append(last._replace(kind=f"{kind}, counted", line=None, text=text))
        for warning in warnings:
            if self.strict and not warning.harmless:
                raise self.fault(warning.line, f"{warning.text} (an error under --strict)")
            if warn:
                warn(warning)


def quoted(text: str) -> str:
    """Some of a file's text, made fit for a one-line message."""
    short = text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "..."
    return "'" + "".join(c if c.isprintable() else "?" for c in short.replace("\t", " ")) + "'"
