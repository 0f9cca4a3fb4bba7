"""The tolerances of a model with linear rows, which the methods aim for and the judge applies."""

from pysnopt_cli.model.options import Options

FINEST_TOLERANCE = 1e-11  # what double precision can deliver through a basis of fair condition


def feasibility_tolerance(options: Options) -> float:
    return max(options.minor_feasibility_tolerance, FINEST_TOLERANCE)


def optimality_tolerance(options: Options) -> float:
    return max(options.minor_optimality_tolerance, FINEST_TOLERANCE)
