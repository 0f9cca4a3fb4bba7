from pysnopt_cli.model.tape.graph import Graph, Plan

def plan_jacobian(graph: Graph, most_steps: int) -> Plan:
    """The Jacobian of the graph's functions, row by row. Raises `TooDenseError`."""
