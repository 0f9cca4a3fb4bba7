"""What the interior method is expected to cost, in the units of the methods' work counters.

A unit is one entry touched in a sparse loop, or about a nanosecond.
"""

from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.elasticity import ELASTIC_FROM_START

ITERATIONS = 25  # that the interior method needs for a typical LP or QP
PER_ITERATION = 150_000  # for the steps that are taken in Python
PER_VARIABLE = 200  # a front, and all the work on vectors
PER_ENTRY = 15  # of L: storing it, and some six solves
PER_MULTIPLY_ADD = 0.1  # these count only in large fronts, which go through BLAS


def interior_cost(order: int, entries: int, multiply_adds: float = 0.0) -> float:
    """With the model's entries in place of those of L, this is a lower bound."""
    iteration = PER_VARIABLE * order + PER_ENTRY * entries + PER_MULTIPLY_ADD * multiply_adds
    return ITERATIONS * (PER_ITERATION + iteration)


def wants_active_set(options: Options) -> bool:
    """Whether the options name the active-set methods, or ask for what only they can do."""
    if options.method != "automatic":
        return options.method == "active set"
    return (
        options.simplex_method != "automatic"
        or options.qp_solver is not None
        or options.elastic_mode == ELASTIC_FROM_START
    )
