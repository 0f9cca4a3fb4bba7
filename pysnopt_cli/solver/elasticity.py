"""What the Elastic options mean for an LP or a QP."""

from pysnopt_cli.model.options import Options

ELASTIC_NEVER, ELASTIC_FROM_START = 0, 2  # Elastic mode
OBJECTIVE_ALONE, VIOLATION_ALONE = 0, 2  # Elastic objective


def violation_weight(options: Options) -> float:
    """The price of a unit of violation, when it is weighed against the objective."""
    if options.elastic_objective == OBJECTIVE_ALONE:
        return 0.0
    return 1.0 if options.elastic_weight is None else options.elastic_weight
