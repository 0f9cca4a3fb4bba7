from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.sparse import SparseMatrix

class Ranging:
    is_singular: bool
    def __init__(self, matrix: SparseMatrix, basic: Indices) -> None:
        """`matrix` is (A, -I), with at least one row."""

    def limit(self, nonbasic: Indices, room: Reals, cost_room: Reals) -> None:
        """Each table has a line per variable: how far it, or its cost, may go down and up.

        The nonbasic lines of `room` are cut down by its basic lines, and the basic lines of
        `cost_room` by its nonbasic lines.
        """
