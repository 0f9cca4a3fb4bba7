"""What the judge finds a candidate to be."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

from pysnopt_cli.solver.candidate import Candidate, Start
from pysnopt_cli.solver.measurement import Measurement


class Finding(IntEnum):
    """From the least useful to the most."""

    NOTHING = 0  # the point is not feasible, and nothing is proven
    INFEASIBLE = 1
    FEASIBLE = 2
    NEARLY_OPTIMAL = 3
    OPTIMAL = 4
    UNBOUNDED = 5


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """A candidate, with what the judge has made of it."""

    candidate: Candidate
    finding: Finding
    point: Measurement  # of the original model
    way_down: Start | None = None  # a better point, or one that may be a saddle

    def is_no_worse(self, other: "Verdict") -> bool:
        """Among nonlinear points that are merely feasible, the objective decides."""
        problem = self.point.problem
        if problem.functions and self.finding is other.finding is Finding.FEASIBLE:
            gain = other.point.objective - self.point.objective
            return gain <= 0 if problem.maximize else gain >= 0
        return self.finding >= other.finding


class Judge(Protocol):
    def examine(self, candidate: Candidate) -> Verdict:
        """Measure the point afresh, and grant no more than was claimed and can be shown."""

    def explain(self, verdict: Verdict) -> str:
        """For a run that ends with no verdict: which test failed, and the likely cause."""
