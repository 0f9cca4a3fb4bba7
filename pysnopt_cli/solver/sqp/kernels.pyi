from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.qp.solver import QuadraticSolver
from pysnopt_cli.solver.sqp.subproblem import Step

class Linearization:
    def __init__(
        self,
        problem: Problem,
        pattern: SparseMatrix,
        nonlinear_columns: int,
        scales: Reals,
        qp: QuadraticSolver,
    ) -> None: ...
    def pose(self, point: Point) -> float: ...
    def read(self) -> tuple[Reals, Reals, Reals, float, float, float, float]: ...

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
    def restart(self, penalty: float) -> None: ...
    def allow_violation(self, point: Point, limit: float, share: float) -> None: ...
    def aim(self, point: Point, step: Step, weight: float) -> None: ...
    def at(self, point: Point, length: float) -> tuple[float, float, float]: ...
    def summed_violation(self, point: Point) -> float: ...
    def advance(self, length: float) -> None: ...

def secant_pair(
    pattern: SparseMatrix, old: Point, new: Point, pi: Reals, order: int
) -> tuple[Reals, Reals]: ...
def add_rank_two(matrix: Reals, factor: float, u: Reals, v: Reals) -> None: ...
