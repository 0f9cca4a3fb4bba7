"""Where a run has been. It shows how much the variables and functions vary."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues

LONGEST = 12  # visits; the earlier ones are then thinned out, so that the spacing grows with age
PROBES_KEPT = 2


class Evaluation(NamedTuple):
    """The functions at a point where they are defined. No array is changed later."""

    x: Reals  # every column
    values: FunctionValues  # with any estimates filled in
    supplied: FunctionValues | None  # what the functions gave when asked for derivatives
    has_derivatives: bool  # all of them
    stage: int = 0  # of the differences that filled them in

    @property
    def is_estimated(self) -> bool:
        return self.has_derivatives and self.values is not self.supplied


class Visit(NamedTuple):
    evaluation: Evaluation  # with derivatives
    objective: float  # as `Gate.objective`


class Trail:
    def __init__(self, extent: Reals) -> None:
        self.visits: list[Visit] = []  # the first stays
        self.probes: deque[Visit] = deque(maxlen=PROBES_KEPT)  # made to judge a point
        self.best: Visit | None = None  # of those that a method took to be feasible
        self.extent = extent  # the largest |x| of each column
        self._count = 0

    def add(self, visit: Visit, feasible: bool) -> None:
        visits, size = self.visits, np.abs(visit.evaluation.x)
        self.extent = np.maximum(self.extent, size)
        if visits and visits[-1].evaluation.x is visit.evaluation.x:
            visits.pop()
        visits.append(visit)
        if len(visits) > LONGEST:  # as a binary counter drops its digits
            self._count += 1
            del visits[max(LONGEST - 3 - (self._count & -self._count).bit_length(), 1)]
        if feasible and (self.best is None or visit.objective <= self.best.objective):
            self.best = visit

    def latest_first(self) -> Iterator[Visit]:
        yield from reversed(self.visits)
        if self.best:
            yield self.best
