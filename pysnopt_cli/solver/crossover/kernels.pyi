from pysnopt_cli.model.arrays import Mask, Reals, States
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.pivot_rules import PivotRules
from pysnopt_cli.solver.qp.kernels import Workspace

def classify(
    matrix: SparseMatrix, lower: Reals, upper: Reals, value: Reals, reduced_gradient: Reals
) -> States:
    """A variable is on a bound if moving it there does less harm than zeroing its multiplier.

    Moving a column upsets the rows by its largest entry, and zeroing a dual the columns by the
    row's.
    """

def match_rows(w: Workspace) -> Mask: ...

class Pushes:
    exchanges: int
    def __init__(self, w: Workspace, options: Options, rules: PivotRules) -> None: ...
    def push_duals(self) -> bool: ...
    def push_primals(self) -> bool: ...
