"""What a method may ask of a Hessian. It is over the nonlinear columns of the scaled model."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.nonlinear.scaled import Point


class Curvature(NamedTuple):
    """H = S + sum of signs[k] vectors[k] vectors[k]'.

    `values` are those of S on the Hessian's pattern, or all of S as a square if it has none.
    """

    values: Reals
    vectors: Reals = np.empty((0, 0))
    signs: Reals = np.empty(0)


class Hessian(ABC):
    pattern: SparseMatrix | None = None  # a lower triangle; another object once it has grown
    flags = "   "  # for the log
    is_exact = False
    seems_constant = False  # near the first point, as far as differences there can show

    @property
    def is_fresh(self) -> bool:
        """Whether it is a multiple of I, which knows nothing of the variables' scales."""
        return False

    @property
    def is_dense(self) -> bool:
        """Whether it has turned out to need a low-rank term for want of a sparse pattern."""
        return False

    @abstractmethod
    def at(self, point: Point, pi: Reals) -> Curvature | None:
        """None where it is undefined."""

    def update(self, old: Point, new: Point, pi: Reals, length: float, shift: float) -> None:  # noqa: B027
        """Learn from a step of this length and shift, which ended with these multipliers."""

    def doubt(self) -> bool:
        """It needs a shift. True if that may be its own fault, and it is worth asking again."""
        return False

    def reset(self) -> bool:
        """Put aside what was learnt, after a step has failed. False if that changes nothing."""
        return False

    def memory(self) -> Memory:
        """What it has learnt."""
        return {}

    def recall(self, memory: Memory, point: Point) -> None:  # noqa: B027
        """Take up the `memory` of a Hessian of the same kind, in a run that stood at `point`."""


def diagonal_pattern(order: int) -> SparseMatrix:
    places = np.arange(order + 1, dtype=np.int32)
    return SparseMatrix(order, places, places[:order], np.zeros(order))
