from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Indices, Reals, States
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.kernels import BasisFactors
from pysnopt_cli.solver.linalg.pivot_rules import PivotRules

class _Settings(TypedDict):
    primal_tolerance: float
    dual_tolerance: float
    pivot_tolerance: float
    update_error: float
    row_error: float
    most_updates: int
    check_frequency: int
    expand_frequency: int
    segments: int
    pause_after_factorizing: bool

class _Step(TypedDict):
    entering: int
    leaving: int
    multiplier: float
    length: float
    pivot: float

class Workspace:
    settings: _Settings
    step: _Step
    iterations: int
    degenerate_steps: int
    factorizations: int
    repairs: int
    work: float
    last_demand: int
    rows_unsatisfied: bool
    basis_factors: BasisFactors

    def __init__(self, matrix: SparseMatrix, lower: Reals, upper: Reals, cost: Reals) -> None:
        """The three vectors cover the slacks too."""

    def set_pivot_rules(self, rules: PivotRules) -> None: ...
    def load(self, state: States, value: Reals) -> None:
        """Start from a basis, which must have exactly m basic variables."""

    def memory(self) -> Memory:
        """All that a basis leaves out: its order, the edge weights, and the shifts."""

    def recall(self, memory: Memory, value: Reals) -> None:
        """After `load`, with the same values. Raises ValueError if it does not fit."""

    def restore(self) -> None:
        """Remove all shifts of costs and bounds. Call `refresh` next."""

    def refresh(self, tighten: bool = False) -> None:
        """Recompute the values and reduced costs; with `tighten`, from more stable factors."""

    def primal_infeasibilities(self) -> tuple[int, float]:
        """Their number and their sum."""

    def dual_infeasibilities(self) -> tuple[int, int]:
        """Their number, and how many of them no bound flip can mend."""

    def point(self) -> tuple[States, Reals]: ...
    def multipliers(self) -> Reals:
        """The duals as of the last refresh."""

    def objective(self) -> float: ...

class DualSimplex:
    def __init__(self, lp: Workspace) -> None: ...
    def perturb(self) -> None: ...
    def start_phase_one(self) -> None: ...
    def end_phase_one(self) -> None: ...
    def start(self) -> None:
        """Make the basis dual feasible, by flips and by shifts of the costs."""

    def run(self, last_iteration: int) -> int:
        """Returns a `Status`."""

    def farkas_multipliers(self) -> Reals:
        """After INFEASIBLE: the combination of the rows that cannot be satisfied."""

class PrimalSimplex:
    in_phase_one: bool

    def __init__(self, lp: Workspace) -> None: ...
    def start(self) -> None: ...
    def weights(self) -> Reals: ...
    def recall(self, weights: Reals) -> None: ...
    def run(self, last_iteration: int) -> int:
        """Returns a `Status`."""

    def ray(self) -> Reals:
        """After UNBOUNDED: the step of every variable."""

def pivot_rows(
    matrix: SparseMatrix, order: Indices, is_open: NDArray[np.uint8], tolerance: float
) -> Indices:
    """The row that each column of `order` takes, or -1. Closes rows in `is_open`."""
