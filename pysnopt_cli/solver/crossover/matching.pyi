from pysnopt_cli.model.arrays import Mask
from pysnopt_cli.solver.qp.workspace import Workspace

def match_rows(w: Workspace) -> Mask: ...
