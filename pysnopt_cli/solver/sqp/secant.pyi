from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.evaluation.point import Point

def secant_pair(
    pattern: SparseMatrix, old: Point, new: Point, pi: Reals, order: int
) -> tuple[Reals, Reals]: ...
def add_rank_two(matrix: Reals, factor: float, u: Reals, v: Reals) -> None: ...
