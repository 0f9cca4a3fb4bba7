from typing import TypedDict

from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.linalg.pivot_rules import PivotRules
from pysnopt_cli.solver.qp.workspace import Workspace

class _Settings(TypedDict):
    superbasics_limit: int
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
