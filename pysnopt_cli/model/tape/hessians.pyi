from pysnopt_cli.model.tape.graph import Graph, Plan

def plan_hessian(graph: Graph, most_steps: int) -> Plan:
    """The lower triangle, row by row, for a weighted sum. Raises `TooDenseError`."""
