"""The lines of a time or stoch file, as headings and as fields."""

import math
from collections.abc import Container, Iterator

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.kinds import seems_to_be
from pysnopt_cli.formats.names import suggestion
from pysnopt_cli.formats.numbers import parse_real, why_not_a_number
from pysnopt_cli.formats.source import Source
from pysnopt_cli.formats.text import text_lines, without_sequence_number
from pysnopt_cli.model.complaints import InputError

_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61))
_GAPS = (slice(0, 1), slice(3, 4), slice(12, 14), slice(22, 24), slice(36, 39), slice(47, 49))
_MAX_TITLE_LINES = 100


class LineReader:
    """Goes through a file up to ENDATA, and words the faults of the line that it is on."""

    def __init__(self, source: Source, doubts: Doubts, names_have_blanks: bool) -> None:
        self.source, self.doubts, self.line = source, doubts, 0
        self._fixed = names_have_blanks

    def sections(self, title: str, headings: Container[str]) -> Iterator[tuple[bool, list[str]]]:
        """(True, words in capitals) for each heading, and (False, fields) for each data line."""
        above: list[str] | None = []  # the lines before the first heading
        for text in text_lines(self.source):
            self.line += 1
            text = without_sequence_number(text)
            words = text.split()
            if not words or text[0] == "*" or words[0] == "*":
                continue
            keyword = "" if text[0] in " \t" else words[0].upper()
            if keyword in headings and len(words) <= 3:
                above = None
                yield True, [word.upper() for word in words]
            elif above is not None:
                above += [text] if keyword not in (title, "NAME") else []
                if len(above) > _MAX_TITLE_LINES:
                    break
            elif keyword == "ENDATA":
                return
            elif keyword and len(words) < 3:
                raise self.fault(f"section {quoted(words[0])} is unknown or not supported")
            else:
                yield False, self._fields(text, words)
        if above is None:
            raise self.fault(
                "the file ends here with no ENDATA line, so it may have been cut short"
            )
        kind = seems_to_be("\n".join(above).encode())
        cause = f"this is not a {title.lower()} file: it has none of the sections of one"
        raise self.doubts.fault(None, cause + ("" if "SMPS" in kind else kind))

    def number(self, word: str) -> float:
        value = parse_real(word)
        if value is None or math.isinf(value):
            raise self.fault(why_not_a_number(word))
        return value

    def look_up(self, name: str, numbers: dict[str, int], kind: str) -> int:
        if name not in numbers:
            raise self.fault(f"there is no {kind} {quoted(name)}{suggestion(name, list(numbers))}")
        return numbers[name]

    def misshapen(self, shape: str) -> InputError:
        return self.fault(f"this line cannot be read: it should have the form {shape}")

    def fault(self, cause: str) -> InputError:
        return self.doubts.fault(self.line, cause)

    def _fields(self, text: str, words: list[str]) -> list[str]:
        if self._fixed:
            card = text.expandtabs()
            if not any(card[gap].strip() for gap in _GAPS):
                return [field for place in _FIELDS if (field := card[place].strip())]
        return words[: words.index("$")] if "$" in words[1:] else words
