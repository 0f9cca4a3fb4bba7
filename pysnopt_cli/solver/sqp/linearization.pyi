from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.qp.solver import QuadraticSolver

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
