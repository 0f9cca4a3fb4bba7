"""The terms in which `plans.py` is written."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, Flag, auto
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.candidate import Proposals, Start
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.judge.verdict import Verdict

if TYPE_CHECKING:
    from pysnopt_cli.solver.interior.start import Opening
    from pysnopt_cli.solver.nonlinear.gate import Gate
    from pysnopt_cli.solver.restatement import Restatement
    from pysnopt_cli.solver.units import Units


@dataclass(eq=False, repr=False)
class Run:
    """One solve, as far as it has come."""

    problem: Problem
    control: RunControl
    basis: Basis | None  # the one given
    last: Verdict | None = None  # on the latest attempt that had a point
    best: Verdict | None = None
    paused: dict["Method", Proposals] = field(default_factory=dict)  # those out of work
    tried: list["Method"] = field(default_factory=list)
    made: Counter["Attempt"] = field(default_factory=Counter)
    stint: "Stint | None" = None  # the attempt under way
    shelved: dict["Method", tuple["Stint", Memory]] = field(default_factory=dict)  # of the paused
    saved: Basis | None = None  # the latest point that was saved or proposed
    opening: "Opening | None" = None  # a first point that an attempt has left to the next
    left: Memory | None = field(default_factory=dict)  # at the end, as `Result.memory`

    @property
    def view(self) -> "Restatement | None":
        """`linear`, if anything has asked for it yet."""
        return vars(self).get("linear")

    @cached_property
    def units(self) -> "Units":
        """Of an LP or a QP."""
        from pysnopt_cli.solver.units import natural_units

        return natural_units(self.problem)

    @cached_property
    def linear(self) -> "Restatement":
        """An LP or a QP as its methods see it, until an attempt puts another view in its place."""
        from pysnopt_cli.solver.restatement import Restatement, is_badly_scaled, rests_on_huge_bound

        problem, basis, units = self.problem, self.basis, self.units
        # No test of the judge's would show that a nudge off a saddle was too small.
        needs_units = is_badly_scaled(problem, units) or not self.is_convex
        natural = needs_units and self.control.options.scale_option != 0
        bounded = basis is not None and rests_on_huge_bound(basis, problem, units)
        return Restatement(problem, self.control, units, natural, bounded)

    @cached_property
    def is_convex(self) -> bool:
        """Of the quadratic term."""
        if self.problem.quadratic is None:
            return True
        from pysnopt_cli.solver.qp.convexity import is_convex

        return is_convex(self.problem)

    @cached_property
    def gate(self) -> "Gate":
        from pysnopt_cli.solver.nonlinear.gate import Gate

        return Gate(self.problem, self.control, self.basis is not None)


class Method(NamedTuple):
    """`propose` gets a start, and an allowance of work in the units of `costs.py`."""

    name: str  # as the log has it: "the SQP method"
    propose: Callable[[Run, Start, float], Proposals]
    # Those that it honours, of the ones that not all methods do. None is for a mere helper.
    keywords: frozenset[str] | None = frozenset()


class Ending(Flag):
    """How an attempt ended, in the driver's eyes. A limit or a signal ends the run itself."""

    BEGINNING = auto()  # there has been none
    OPTIMAL = auto()  # these three are granted by the judge
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    UNPROVEN = auto()  # a claim of infeasibility that is not
    WAY_DOWN = auto()  # the judge has found a better point
    MISSCALED = auto()
    OUT_OF_WORK = auto()
    STALLED = auto()  # the method has nothing more to offer
    NO_POINT = auto()  # and it never had a point; this comes with STALLED


class Origin(Enum):
    """Where an attempt starts."""

    GIVEN = auto()  # the caller's basis, if there is one
    COLD = auto()
    LAST = auto()  # the last attempt's point, or the better one that the judge found
    PAUSED = auto()  # where this method ran out of work; as GIVEN if it has not run


class Attempt(NamedTuple):
    """A row of a plan. The driver takes the first that fits how the last attempt ended."""

    after: Method | None  # None is any
    ending: Ending
    method: Method | None  # None is the same again
    origin: Origin
    when: Callable[[Run], bool | str] = lambda _: True  # a text is the reason, for `note`
    work: Callable[[Run], float] = lambda _: math.inf
    note: str = ""  # for the log, with {} for the reason
    times: int = 1  # in one run


class Stint(NamedTuple):
    """An attempt, with all that it takes to begin it again."""

    attempt: Attempt
    method: Method
    start: Start
    view: "Restatement | None"
