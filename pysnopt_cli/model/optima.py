"""What a search from several starts has found."""

from typing import NamedTuple

from pysnopt_cli.model.arrays import Reals


class Optimum(NamedTuple):
    """A local optimum that the judge has granted."""

    objective: float
    inform: int  # 0 or 4
    x: Reals
    starts: tuple[int, ...]  # those that ended here, numbered from 1


class Starts(NamedTuple):
    asked: int
    made: int  # fewer, if the search was ended early
    optima: tuple[Optimum, ...]  # the distinct ones, the best first
