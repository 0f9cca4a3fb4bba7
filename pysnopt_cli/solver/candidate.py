"""What a method is started from, and what it proposes. Only the driver makes an EXIT of that."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.control import Reason


class Claim(Enum):
    """What a method takes its point to be."""

    NONE = auto()
    OPTIMAL = auto()
    INFEASIBLE = auto()  # the duals are offered as the proof
    UNBOUNDED = auto()


class Start(NamedTuple):
    """Unscaled, and in the model's own sense. With no basis, the start is cold."""

    basis: Basis | None = None
    duals: Reals | None = None
    memory: Memory | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Candidate:
    """Unscaled, and in the model's own sense. Why a method stopped is kept apart from its claim."""

    basis: Basis  # with a value for every column
    duals: Reals
    claim: Claim = Claim.NONE
    reason: Reason = Reason.CONCLUDED
    cause: str = ""  # for the log
    count: int = 0  # for the messages that include one
    ray: Reals | None = None  # per column, with a claim that the model is unbounded
    curves_upwards: bool = False  # the true reduced Hessian was seen to be positive definite
    is_polished: bool = False  # the method has gone on from its own tests at length, for no gain
    memory: Memory | None = None

    @property
    def start(self) -> Start:
        return Start(self.basis, self.duals, self.memory)


# A method is a generator. Asked again after a claim, it has been refused, and goes on more
# strictly. Asked again after `OUT_OF_WORK`, it goes on where it was, with no limit on its work.
# It returns when it has nothing more to offer, and yields nothing if it never had a point.
Proposals: TypeAlias = Iterator[Candidate]
