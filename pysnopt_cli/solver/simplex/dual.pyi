from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.simplex.workspace import Workspace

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
