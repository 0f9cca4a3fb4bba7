"""The events of a search from several starts."""

from pysnopt_cli.model.events import Event, event
from pysnopt_cli.model.optima import Starts
from pysnopt_cli.model.result import Result


@event
class StartEnded(Event):
    """These come in the order of their numbers, whichever ends first."""

    number: int
    result: Result  # with the counts of this start alone
    is_best: bool  # so far


@event
class SearchEnded(Event):
    starts: Starts
