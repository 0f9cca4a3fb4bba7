"""The events of a search from several starts."""

from dataclasses import dataclass

from pysnopt_cli.model.events import Event
from pysnopt_cli.model.optima import Starts
from pysnopt_cli.model.result import Result


@dataclass
class StartEnded(Event):
    """These come in the order of their numbers, whichever ends first."""

    number: int
    result: Result  # with the counts of this start alone
    is_best: bool  # so far


@dataclass
class SearchEnded(Event):
    starts: Starts
