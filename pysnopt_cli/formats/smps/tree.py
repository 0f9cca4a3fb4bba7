"""The scenario tree, a stage at a time: each node's parent, probability and random values."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.smps.elements import Element
from pysnopt_cli.formats.smps.stoch import MAX_SCENARIOS, ROOT, Outcome, Randomness
from pysnopt_cli.model.arrays import Indices, Reals

MAX_SIZE = 50_000_000  # rows, columns and nonzeros of the equivalent, together
_ROUNDING = 1e-3  # of a sum of probabilities


class Level(NamedTuple):
    """The nodes of one stage."""

    parent: Indices
    probability: Reals
    elements: list[Element]  # those of this stage
    values: Reals  # node by element


def grow_tree(randomness: Randomness, sizes: list[int], doubts: Doubts) -> list[Level]:
    """`sizes` has what one node of each stage adds to the equivalent."""
    for outcomes in *randomness.distributions, randomness.scenarios:
        total = math.fsum(outcome.probability for outcome in outcomes)
        if outcomes and abs(total - 1) > _ROUNDING:
            text = f"the probabilities from here on sum to {total:g}, and are used as written"
            doubts.add("probabilities", outcomes[0].line, text)
    tree = _Tree(randomness.elements, sizes, doubts)
    if randomness.scenarios:
        return tree.from_scenarios(randomness.scenarios)
    return tree.from_distributions(randomness.distributions)


class _Tree:
    def __init__(self, elements: list[Element], sizes: list[int], doubts: Doubts) -> None:
        self.elements, self.sizes, self.doubts = elements, sizes, doubts
        self.staged: list[list[Element]] = [[] for _ in sizes]
        self.place = []  # of each element, among those of its stage
        for element in elements:
            self.place.append(len(self.staged[element.stage]))
            self.staged[element.stage].append(element)

    def from_distributions(self, distributions: list[list[Outcome]]) -> list[Level]:
        """Each node has a child for each combination of the outcomes that then become known."""
        known_at = [self._when_known(outcomes) for outcomes in distributions]
        digits = sum(math.log10(len(outcomes)) for outcomes in distributions)
        if digits > math.log10(MAX_SCENARIOS + 0.5):
            count = f"{10**digits:,.0f}" if digits < 12 else f"about 10^{digits:.0f}"
            cause = f"the tree has {count} scenarios, more than the limit of {MAX_SCENARIOS:,}"
            raise self.doubts.fault(None, f"{cause}: give a sample of them as SCENARIOS")
        branches = [1] * len(self.sizes)
        for outcomes, stage in zip(distributions, known_at, strict=True):
            branches[stage] *= len(outcomes)
        counts = np.cumprod(branches).tolist()
        levels = self._levels(counts)
        for level, branch in zip(levels, branches, strict=True):
            level.parent[:] = np.arange(len(level.parent)) // branch

        span = counts[-1]  # how many scenarios in a row share an outcome
        taken: set[int] = set()
        for k in np.argsort(known_at, kind="stable"):
            outcomes, known = distributions[k], known_at[k]
            span //= len(outcomes)
            tables = self._tables(outcomes, taken)
            chances = np.array([outcome.probability for outcome in outcomes])
            for stage in {known, *tables}:
                drawn = np.arange(counts[stage]) * (counts[-1] // counts[stage]) // span
                drawn %= len(outcomes)
                if stage == known:
                    levels[stage].probability[:] *= chances[drawn]
                if stage in tables:
                    places, table = tables[stage]
                    levels[stage].values[:, places] = table[drawn]
        for above, level in pairwise(levels):
            level.probability[:] *= above.probability[level.parent]
        return levels

    def from_scenarios(self, scenarios: list[Outcome]) -> list[Level]:
        """A scenario shares its parent's nodes until it branches, then starts from its values."""
        depth = len(self.sizes)
        branch = np.array([max(scenario.stage or 0, 1) for scenario in scenarios])
        own = np.cumsum(np.bincount(branch, minlength=depth)[:depth])
        levels = self._levels((own + 1).tolist())  # node 0 of each stage is on the core's path
        used = np.zeros(depth, np.int32)
        paths = {ROOT: used.copy()}
        for level in levels:
            level.probability[:] = 0.0
        reached = 1  # the stages in which the core's path is part of the tree
        for k, (scenario, first) in enumerate(zip(scenarios, branch.tolist(), strict=True)):
            inherited = paths[scenario.parent]
            used[first:] += 1
            path = paths[k] = np.concatenate([inherited[:first], used[first:]])
            reached = max(reached, int(np.count_nonzero(path == 0)))
            for stage, level in enumerate(levels):
                level.probability[path[stage]] += scenario.probability
                if stage >= first:
                    level.parent[path[stage]] = path[stage - 1]
                    level.values[path[stage]] = level.values[inherited[stage]]
            self._set_values(levels, scenario, path, 0 if k == 0 and not scenario.stage else first)
        levels[0].probability[:] = 1.0
        for stage in range(reached, depth):
            parent, probability, elements, values = levels[stage]
            levels[stage] = Level(
                parent[1:] - (stage > reached), probability[1:], elements, values[1:]
            )
        return levels

    def _set_values(
        self, levels: list[Level], scenario: Outcome, path: Indices, first: int
    ) -> None:
        for number, value in scenario.values.items():
            stage = self.elements[number].stage
            values = levels[stage].values[path[stage]]
            if stage < first and values[self.place[number]] != value:
                cause = "this scenario changes a value of a period before the one where it branches"
                raise self.doubts.fault(scenario.line, cause)
            values[self.place[number]] = value

    def _levels(self, counts: list[int]) -> list[Level]:
        """Nodes with the core's values, unless there are too many."""
        size = sum(
            count * (size + len(elements) + 1)
            for count, size, elements in zip(counts, self.sizes, self.staged, strict=True)
        )
        if size > MAX_SIZE:
            cause = (
                f"the scenario tree is too large: its deterministic equivalent would have {size:,}"
                f" rows, columns and nonzeros, and the limit is {MAX_SIZE:,}"
            )
            raise self.doubts.fault(None, cause)
        return [
            Level(
                np.zeros(count, np.int32),
                np.ones(count),
                elements,
                np.tile([element.usual for element in elements], (count, 1)),
            )
            for count, elements in zip(counts, self.staged, strict=True)
        ]

    def _when_known(self, outcomes: list[Outcome]) -> int:
        """The period that the file names, or else the first that needs one of the values."""
        stages = (self.elements[number].stage for outcome in outcomes for number in outcome.values)
        needed, named = min(stages, default=len(self.sizes) - 1), outcomes[0].stage
        if (named or 0) > needed or (needed == 0 and len(outcomes) > 1):
            cause = "these values are needed in a period before the one in which they become known"
            raise self.doubts.fault(outcomes[0].line, cause)
        return named or needed

    def _tables(
        self, outcomes: list[Outcome], taken: set[int]
    ) -> dict[int, tuple[list[int], Reals]]:
        """By stage: the places of the elements, and their values in each outcome.

        An outcome that leaves out an element has the first outcome's value for it.
        """
        numbers: dict[int, list[int]] = {}
        for number in dict.fromkeys(number for outcome in outcomes for number in outcome.values):
            if number in taken:
                cause = "an element of this distribution belongs to another one as well"
                raise self.doubts.fault(outcomes[0].line, cause)
            taken.add(number)
            numbers.setdefault(self.elements[number].stage, []).append(number)
        tables, column = {}, {}
        for stage, listed in numbers.items():
            usual = [outcomes[0].values.get(k, self.elements[k].usual) for k in listed]
            tables[stage] = [self.place[k] for k in listed], np.tile(usual, (len(outcomes), 1))
            column.update({number: k for k, number in enumerate(listed)})
        for row, outcome in enumerate(outcomes):
            for number, value in outcome.values.items():
                tables[self.elements[number].stage][1][row, column[number]] = value
        return tables
