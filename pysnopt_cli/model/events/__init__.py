"""What the solver tells its listener as it runs. Variables are numbered from 0, columns first."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.snapshot import Memory


class Event:
    """Something that a log may show or a job may act on."""


Listener: TypeAlias = Callable[[Event], None]


@dataclass
class Note(Event):
    """A line of the log. With an iteration it reads `Itn      6: text`."""

    text: str
    iteration: int | None = None
    detail: bool = False  # for the PRINT file alone, under `System information Yes`


@dataclass
class Checkpoint(Event):
    """A basis of the original model that continues the run, sent when a save is due."""

    basis: Basis
    iteration: int
    objective: float
    infeasibility_count: int
    infeasibility_sum: float
    duals: Reals | None = None  # of an interior point, whose values no basis determines
    memory: Memory | None = None  # the whole run's, if it keeps one
