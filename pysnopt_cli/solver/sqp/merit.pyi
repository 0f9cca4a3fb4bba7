from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.sqp.subproblem import Step

class Merit:
    multipliers: Reals
    row_change: Reals
    penalty: float
    value: float
    slope: float
    objective_slope: float
    size: float
    violation: float
    linearized_violation: float
    def __init__(self, pattern: SparseMatrix, lower: Reals, upper: Reals) -> None: ...
    def restart(
        self, point: Point, penalty: float, violation_limit: float, floor: Reals
    ) -> None: ...
    def aim(self, point: Point, step: Step, weight: float) -> None: ...
    def at(self, point: Point, length: float) -> tuple[float, float, float]: ...
    def summed_violation(self, point: Point) -> float: ...
    def advance(self, length: float) -> None: ...
