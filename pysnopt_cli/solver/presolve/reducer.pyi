from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Indices, Reals, States
from pysnopt_cli.model.sparse import SparseMatrix

class History:
    def undo(
        self, value: Reals, reduced: Reals, state: States, slope: Reals, cost_weight: float
    ) -> None:
        """Postsolve in place. The vectors are the original's, filled in for the variables kept."""

class Model:
    remaining: int
    contradiction: int
    history: History
    def __init__(
        self,
        matrix: SparseMatrix,
        lower: Reals,
        upper: Reals,
        cost: Reals,
        is_curved: NDArray[np.uint8],
    ) -> None: ...

def apply_local_rules(model: Model) -> None:
    """Read every row and column that has changed, until none is left to reduce."""

def substitute_free_columns(model: Model, growth_limits: Sequence[int]) -> None:
    """A sweep for each limit on the elements that one substitution may add to the matrix."""

def propagate_bounds(model: Model) -> None: ...
def merge_parallel_lines(model: Model) -> None: ...
def remove_dependent_equations(model: Model) -> None: ...
def fixed_values(model: Model) -> Reals:
    """Of the columns that were fixed, and 0 for the others."""

def count_reductions(model: Model) -> list[int]: ...
def extract(
    model: Model,
) -> tuple[Indices, Indices, Indices, Reals, Reals, Reals, Reals, float]:
    """The variables kept; the matrix's start, index and value; lower, upper, cost and constant."""
