from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.simplex.workspace import Workspace

class PrimalSimplex:
    in_phase_one: bool

    def __init__(self, lp: Workspace) -> None: ...
    def start(self) -> None: ...
    def run(self, last_iteration: int) -> int:
        """Returns a `Status`."""

    def ray(self) -> Reals:
        """After UNBOUNDED: the step of every variable."""
