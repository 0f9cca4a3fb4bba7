"""Finding the keyword that a line's first words abbreviate."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from pysnopt_cli.model.options import TABLE
from pysnopt_cli.model.options.kinds import Option

_SHORTEST_TELLING = 3  # fewer letters abbreviate too much to tell what a word is about
# What users of other solvers write for a keyword of ours, by its first letters.
_FOREIGN = {
    "maxit": "Iterations limit",
    "maximumit": "Iterations limit",
    "itn": "Iterations limit",
    "maxtime": "Time limit",
    "maxcpu": "Time limit",
}


class Phrase(NamedTuple):
    """One spelling of an option. A fixed phrase stands for `value`; another is followed by one."""

    text: str
    words: tuple[str, ...]  # in lower case
    required: tuple[str, ...]  # the words that may not be left out
    option: Option[Any]
    fixed: bool
    value: object = None


class Match(NamedTuple):
    phrase: Phrase
    length: int  # the words of the line that belong to the phrase


@cache
def phrases() -> list[Phrase]:
    """Every spelling in the option table."""
    found = []
    for option in TABLE.values():
        if option.takes_value:
            found += [_phrase(text, option, False, None) for text in option.spellings]
        found += [_phrase(text, option, True, value) for text, value in option.phrases.items()]
    return found


def _phrase(spelling: str, option: Option[Any], fixed: bool, value: object) -> Phrase:
    text = spelling.replace("[", "").replace("]", "")
    words = tuple(text.lower().split())
    required = tuple(word for word in spelling.lower().split() if "[" not in word)
    return Phrase(text, words, required, option, fixed, value)


def matches(words: Sequence[str]) -> list[Match]:
    """The phrases that the words begin with, each word being a prefix of the phrase's own."""
    found = []
    for phrase in phrases():
        if not phrase.words[0].startswith(words[0]):
            continue
        length = 0
        for wanted in phrase.words:
            if length < len(words) and wanted.startswith(words[length]):
                length += 1
            elif wanted in phrase.required:
                break
        else:
            found.append(Match(phrase, length))
    return found


def best_matches(found: list[Match], words: Sequence[str], has_number: bool) -> list[Match]:
    """The likeliest of some matches, one for each meaning: more than one is an ambiguity."""

    def rank(match: Match) -> tuple[int, bool, int]:
        in_full = sum(word in match.phrase.words for word in words[: match.length])
        return match.length, match.phrase.fixed != has_number, in_full

    top = max(map(rank, found))
    best = sorted((m for m in found if rank(m) == top), key=lambda m: len(m.phrase.text))
    shortest = best[0].phrase
    meanings: dict[tuple[str, object], Match] = {}
    for match in best:
        # `Elastic weight` abbreviates `Elastic weightmax`, and so takes its abbreviations first.
        if match is best[0] or not match.phrase.text.startswith(shortest.text):
            meanings.setdefault((match.phrase.option.name, match.phrase.value), match)
    return list(meanings.values())


def belongs_elsewhere(word: str, phrase: Phrase) -> bool:
    """Whether a word is one of the table's, but not this phrase's: so it is no mere noise."""
    if len(word) < _SHORTEST_TELLING or "objective".startswith(word):
        return False
    owners = [p for p in phrases() if any(own.startswith(word) for own in p.words)]
    return bool(owners) and all(p.option is not phrase.option for p in owners)


def nearest_keyword(words: Sequence[str]) -> str:
    """The keyword most like some words that match none."""
    from difflib import SequenceMatcher

    letters = "".join(filter(str.isalpha, "".join(words)))
    for start, keyword in _FOREIGN.items():
        if letters.startswith(start):
            return keyword
    written = " ".join(words).replace("_", " ")[:80]
    matcher, nearest, likeness = SequenceMatcher(None, b=written), phrases()[0], 0.0
    count = len(written.split())
    for phrase in phrases():
        for form in {phrase.words, phrase.words[: max(len(phrase.required), count)]}:
            matcher.set_seq1(" ".join(form))
            bounds = matcher.real_quick_ratio, matcher.quick_ratio, matcher.ratio  # cheapest first
            if all(bound() > likeness for bound in bounds):
                nearest, likeness = phrase, matcher.ratio()
    return nearest.text
