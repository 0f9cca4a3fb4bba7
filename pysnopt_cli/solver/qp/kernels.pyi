from typing import TypedDict

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.kernels import BasisFactors
from pysnopt_cli.solver.linalg.pivot_rules import PivotRules

class Hessian:
    """Acts on the leading variables. Each `set` replaces the last; arrays are not copied."""

    size: int
    shift: float  # times I, added to the rest
    def __init__(self, column_count: int) -> None: ...
    def clear(self) -> None: ...
    def set_dense(self, matrix: Reals) -> None: ...
    def set_diagonal(self, diagonal: Reals) -> None: ...
    def add_low_rank(self, vectors: Reals, weights: Reals) -> None:
        """The sum of weights[k] vectors[k] vectors[k]', on top of what was last set."""

    def set_sparse(self, matrix: SparseMatrix) -> None:
        """Both triangles."""

class Workspace:
    """The arrays are written in place. `QuadraticSolver` describes them."""

    matrix_value: Reals
    cost: Reals
    lower: Reals
    upper: Reals
    elastic: Reals
    value: Reals
    state: States
    reduced_gradient: Reals
    ray: Reals
    hessian: Hessian
    factors: BasisFactors
    def __init__(self, matrix: SparseMatrix) -> None: ...

class _Settings(TypedDict):
    superbasics_limit: int
    segments: int
    check_frequency: int
    subspace_tolerance: float

class _Record(TypedDict):
    multiplier: float
    step: float
    pivot: float
    freed: int
    removed: int
    leaving: int

class _Partition:
    swaps: int
    factorizations: int
    last_demand: int

class _Steps:
    iterations: int
    degenerate_steps: int
    record: _Record

class ActiveSet:
    factors_kept: int
    @property
    def effort(self) -> float: ...
    steps: _Steps
    partition: _Partition
    def __init__(
        self, w: Workspace, options: Options, rules: PivotRules, dimension: int, settings: _Settings
    ) -> None: ...
    def start(
        self,
        feasibility_tolerance: float,
        acceptable_violation: float,
        optimality_tolerance: float,
        minor_limit: int,
        new_superbasics_limit: int,
        shift: float,
        convexify: bool,
    ) -> None: ...
    def run(self, until: int, effort_limit: float) -> int: ...
    def measure(self) -> tuple[bool, float, float, int, float, int, int, float, int, float]: ...
