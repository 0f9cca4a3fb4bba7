from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.evaluation.point import Point

class Assembly:
    def __init__(
        self,
        pattern: SparseMatrix,
        slot: Indices,
        cost: Reals,
        lower: Reals,
        upper: Reals,
        nonlinear_rows: int,
    ) -> None: ...
    def values(self, x: Reals, constraints: Reals) -> tuple[float, Reals] | None: ...
    def derivatives(
        self, weight: float, gradient: Reals, jacobian: Reals
    ) -> tuple[Reals, Reals] | None: ...
    def primal_errors(self, point: Point) -> tuple[float, float, int, float]: ...
    def dual_errors(self, point: Point, pi: Reals) -> tuple[float, float, int]: ...
