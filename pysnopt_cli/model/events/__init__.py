"""What the solver tells its listener as it runs. Variables are numbered from 0, columns first."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias, TypeVar, dataclass_transform

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.snapshot import Memory


class Event:
    """Something that a log may show or a job may act on."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({vars(self)})"


Listener: TypeAlias = Callable[[Event], None]
E = TypeVar("E", bound=Event)


@dataclass_transform()
def event(kind: type[E]) -> type[E]:
    """A dataclass with only its `__init__`, since each method is compiled at every start."""
    kind.__doc__ = kind.__doc__ or kind.__name__  # or one would be made from the signature
    return dataclass(kind, repr=False, eq=False)


@event
class Note(Event):
    """A line of the log. With an iteration it reads `Itn      6: text`."""

    text: str
    iteration: int | None = None
    detail: bool = False  # for the PRINT file alone, under `System information Yes`


@event
class Checkpoint(Event):
    """A basis of the original model that continues the run, sent when a save is due."""

    basis: Basis
    iteration: int
    objective: float
    infeasibility_count: int
    infeasibility_sum: float
    duals: Reals | None = None  # of an interior point, whose values no basis determines
    memory: Memory | None = None  # the whole run's, if it keeps one
