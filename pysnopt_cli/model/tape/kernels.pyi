from pysnopt_cli.model.arrays import Indices, Reals, States
from pysnopt_cli.model.tape.graph import Graph, Plan

def mark_operands(first: Indices, operand: Indices, marked: States) -> None: ...
def plan_jacobian(graph: Graph, most_steps: int) -> Plan:
    """The Jacobian of the graph's functions, row by row. Raises `TooDenseError`."""

def plan_hessian(graph: Graph, most_steps: int) -> Plan:
    """The lower triangle, row by row, for a weighted sum. Raises `TooDenseError`."""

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
