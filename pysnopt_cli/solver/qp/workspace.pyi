from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.lu import BasisFactors
from pysnopt_cli.solver.qp.hessian import Hessian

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
