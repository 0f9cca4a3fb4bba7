from pysnopt_cli.model.arrays import Indices, Reals, States
from pysnopt_cli.model.tape.graph import Graph, Plan

class ImportedFunction:
    name: str
    def objection(self, count: int, has_strings: bool) -> str | None:
        """Why a model cannot call it with so many arguments, in words that follow its name."""

class Call:
    complaint: str  # what the function said, if it refused its latest arguments

def functions_offered(funcadd: int) -> dict[str, ImportedFunction]:
    """Those of a library, by name, from the address of its funcadd_ASL."""

def run_last_actions() -> None:
    """Do what libraries have asked to have done when the process ends."""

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
