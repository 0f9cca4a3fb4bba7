from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.tape.graph import Graph, Plan

class Machine:
    has_kinks: bool
    def __init__(self, graph: Graph, plan: Plan, results: Indices) -> None:
        """`results` are the plan's slots in the order wanted. A negative one gives zero."""

    def values(self, x: Reals) -> Reals:
        """The value of each function."""

    def derivatives(self, x: Reals, weight: float = 0, others: Reals | None = None) -> Reals:
        """The value of each function, and then the results.

        A second-order plan needs the weight of the first function, and those of the others.
        """
