"""One line of a SPECS file: a keyword, noise words and a value."""

import re
from typing import Any, NamedTuple

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.specs import keywords
from pysnopt_cli.formats.specs.keywords import Match
from pysnopt_cli.formats.specs.values import looks_numeric, read_value
from pysnopt_cli.model.options.inert import Inert
from pysnopt_cli.model.options.kinds import File, Name, Option

_WORD = re.compile(r"[^\s=,:]+")


class Setting(NamedTuple):
    option: Option[Any]
    value: object  # None asks for the default


class UnknownKeywordError(ValueError):
    """A line that begins with no keyword. The nearest is sought only when it is shown."""

    def __init__(self, words: list[str], text: str) -> None:
        super().__init__(words, text)
        self.words = [word for word in words if not looks_numeric(word)]
        self.text = text

    def __str__(self) -> str:
        nearest = keywords.nearest_keyword(self.words)
        return f"{quoted(self.text)} is not a SPECS option (the nearest keyword is '{nearest}')"


def without_comment(line: str) -> str:
    return line.partition("*")[0].replace("\N{MINUS SIGN}", "-").strip()


def words_of(text: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(text)]


def read_line(text: str) -> list[Setting]:
    """What a line without its comment sets. Raises ValueError, saying what is wrong with it."""
    words = words_of(text)
    if not words:
        return []
    if words[0] == "scale" and re.search(r",\s*[A-Za-z]", text):  # Scale, Print, Tolerance 0.99
        items = re.split(r",(?=\s*[A-Za-z])", text[len("scale") :])
        return [_read_item(f"Scale {item.strip()}") for item in items if item.strip()]
    return [_read_item(text)]


def _read_item(text: str) -> Setting:
    words = words_of(text)
    phrase, length = _identify(words, text)
    if phrase.fixed:
        _check_noise(Match(phrase, length), words, text)
        return Setting(phrase.option, phrase.value)
    is_named = isinstance(phrase.option, File | Name)
    if is_named and length == len(words) > len(phrase.required) and words[-1] not in phrase.words:
        length -= 1  # `Punch f` names the file f
    end = [word.end() for word in _WORD.finditer(text)][length - 1]
    rest = text[end:].lstrip().lstrip("=:,").strip()
    return Setting(phrase.option, read_value(phrase.option, words[length:], rest))


def _identify(words: list[str], text: str) -> Match:
    found = [match for match in keywords.matches(words) if not _is_accident(match, words)]
    if not found:
        raise UnknownKeywordError(words, text)
    named = [it for it in found if isinstance(it.phrase.option, Name) and it.length == 1]
    if len(named) == 1 and len(words) == 2 and len(words[0]) > 2:  # Objective ROW
        return named[0]
    best = keywords.best_matches(found, words, any(map(looks_numeric, words)))
    if len(best) > 1:
        meanings = " or ".join(f"'{match.phrase.text}'" for match in best[:3])
        raise ValueError(f"{quoted(text)} is too short: it could be {meanings}")
    return best[0]


def _is_accident(match: Match, words: list[str]) -> bool:
    """Whether only the first word fits, and the next say otherwise: `Max iterations 50`."""
    if match.length > 1 and isinstance(match.phrase.option, Name):  # `Obj r 2` is a row's number
        return words[1] not in match.phrase.words and any(map(looks_numeric, words[2:3]))
    if match.length > 1 or isinstance(match.phrase.option, Name | File | Inert):
        return False
    return any(keywords.belongs_elsewhere(word, match.phrase) for word in words[1:4])


def _check_noise(match: Match, words: list[str], text: str) -> None:
    """Refuse what follows a complete phrase if it may have been meant as a value."""
    phrase, noise = match.phrase, words[match.length :]
    longer = [
        other.text
        for other in keywords.phrases()
        if noise and other.option is phrase.option and other.text.startswith(phrase.text + " ")
    ]
    if longer:
        raise ValueError(f"{quoted(text)} is none of " + ", ".join(map(quoted, longer[:3])))
    if any(map(looks_numeric, noise)):
        raise ValueError(f"'{phrase.text}' takes no number")
