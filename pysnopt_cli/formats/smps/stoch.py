"""The stoch file: discrete distributions in INDEP and BLOCKS sections, or a tree in SCENARIOS."""

import operator
from collections.abc import Callable, Hashable
from typing import NamedTuple

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.smps.core import Core
from pysnopt_cli.formats.smps.elements import BOUND_KEYS, Element, Elements
from pysnopt_cli.formats.smps.lines import LineReader
from pysnopt_cli.formats.smps.periods import Stages

MAX_SCENARIOS = 1_000_000
ROOT = -1

_MODIFIERS: dict[str, Callable[[float, float], float]] = {
    "REPLACE": lambda usual, given: given,
    "ADD": operator.add,
    "MULTIPLY": operator.mul,
}


class Outcome(NamedTuple):
    """A value of an independent element or of a block; or a whole scenario."""

    probability: float
    values: dict[int, float]  # by the element's number
    line: int
    stage: int | None  # at which it becomes known, if the file says
    parent: int = ROOT  # of a scenario


class Randomness(NamedTuple):
    elements: list[Element]
    distributions: list[list[Outcome]]  # independent of each other
    scenarios: list[Outcome]


def read_randomness(reader: LineReader, core: Core, stages: Stages, infinity: float) -> Randomness:
    file = _StochFile(reader, core, stages, infinity)
    for is_heading, words in reader.sections("STOCH", ("INDEP", "BLOCKS", "SCENARIOS")):
        if is_heading:
            file.heading(words)
        else:
            file.data(words)
    if file.distributions and file.scenarios:
        raise reader.fault("SCENARIOS cannot be combined with INDEP or BLOCKS")
    return Randomness(file.elements.all, list(file.distributions.values()), file.scenarios)


class _StochFile:
    def __init__(self, reader: LineReader, core: Core, stages: Stages, infinity: float) -> None:
        self.reader, self.core, self.stages, self.infinity = reader, core, stages, infinity
        self.elements = Elements(reader, core, stages)
        self.distributions: dict[Hashable, list[Outcome]] = {}
        self.scenarios: list[Outcome] = []
        self.scenario_numbers = {"ROOT": ROOT, "'ROOT'": ROOT}
        self.section = ""
        self.modifier = _MODIFIERS["REPLACE"]
        self.current: Outcome | None = None

    def heading(self, words: list[str]) -> None:
        self.section, self.modifier, self.current = words[0], _MODIFIERS["REPLACE"], None
        for word in words[1:]:
            if word in _MODIFIERS:
                self.modifier = _MODIFIERS[word]
            elif word != "DISCRETE":
                cause = "only DISCRETE distributions have a deterministic equivalent"
                raise self.reader.fault(f"{quoted(word)} is not supported: {cause}")

    def data(self, words: list[str]) -> None:
        key = words[0].upper()
        is_bound = key in BOUND_KEYS and len(words) > 3 and words[0] not in self.core.columns
        if self.section == "INDEP":
            self._independent(words, is_bound)
        elif self.section == "BLOCKS" and key == "BL" and not self._is_entry(words):
            self._block(words)
        elif self.section == "SCENARIOS" and key == "SC" and not self._is_entry(words):
            self._scenario(words)
        elif self.current is None:
            raise self.reader.fault("a BL or SC line must come before these values")
        elif is_bound and len(words) == 4:
            self._give(self.current, self.elements.bounds(key, words[2]), words[3])
        elif len(words) in (3, 5):
            for row, value in zip(words[1::2], words[2::2], strict=True):
                self._give(self.current, self.elements.in_row(words[0], row), value)
        else:
            raise self.reader.misshapen("COLUMN ROW VALUE [ROW VALUE]")

    def _is_entry(self, words: list[str]) -> bool:
        """A column may be called BL or SC."""
        return len(words) in (3, 5) and words[0] in self.core.columns and words[1] in self.core.rows

    def _independent(self, words: list[str], is_bound: bool) -> None:
        rest = words[3:] if is_bound else words[2:]
        if len(rest) not in (2, 3):
            raise self.reader.misshapen("COLUMN ROW VALUE [PERIOD] PROBABILITY")
        if is_bound:
            numbers = self.elements.bounds(words[0].upper(), words[2])
        else:
            numbers = self.elements.in_row(words[0], words[1])
        outcome = self._outcome(rest[-1], rest[1:-1])
        self._give(outcome, numbers, rest[0])
        if numbers:
            self._add(self.distributions.setdefault(tuple(numbers), []), outcome)

    def _block(self, words: list[str]) -> None:
        if len(words) not in (3, 4):
            raise self.reader.misshapen("BL BLOCK PERIOD PROBABILITY")
        self.current = self._outcome(words[-1], words[2:-1])
        self._add(self.distributions.setdefault(words[1], []), self.current)

    def _scenario(self, words: list[str]) -> None:
        if len(words) != 5:
            raise self.reader.misshapen("SC SCENARIO PARENT PROBABILITY PERIOD")
        if words[1] in self.scenario_numbers:
            raise self.reader.fault(f"there is a scenario {quoted(words[1])} already")
        name = "ROOT" if words[2].upper() == "ROOT" else words[2]
        parent = self.reader.look_up(name, self.scenario_numbers, "earlier scenario")
        self.current = self._outcome(words[3], words[4:])._replace(parent=parent)
        self.scenario_numbers[words[1]] = len(self.scenarios)
        self._add(self.scenarios, self.current)

    def _outcome(self, probability: str, period: list[str]) -> Outcome:
        chance = self.reader.number(probability)
        if not 0 <= chance <= 1:
            raise self.reader.fault(f"a probability is from 0 to 1, not {chance:g}")
        stage = self.reader.look_up(period[0], self.stages.numbers, "period") if period else None
        return Outcome(chance, {}, self.reader.line, stage)

    def _add(self, outcomes: list[Outcome], outcome: Outcome) -> None:
        if len(outcomes) == MAX_SCENARIOS:
            raise self.reader.fault(f"there are more scenarios than the limit of {MAX_SCENARIOS:,}")
        outcomes.append(outcome)

    def _give(self, outcome: Outcome, numbers: list[int], word: str) -> None:
        given = self.reader.number(word)
        for number in numbers:
            if number in outcome.values:
                text = "this outcome has a value for that already; this one replaces it"
                self.reader.doubts.add("repeated value", self.reader.line, text)
            element = self.elements.all[number]
            value = outcome.values[number] = self.modifier(element.usual, given)
            if value != value:
                raise self.reader.fault("the core has no finite value here to modify")
            if not self.elements.can_take(element, value, self.infinity):
                raise self.reader.fault(f"{value:g} counts as infinite, and must be finite here")
