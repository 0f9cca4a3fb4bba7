"""What the interior method is expected to cost, and what the others may spend before it runs.

A unit is one entry touched in a sparse loop, or about a nanosecond.
"""

from collections.abc import Callable

from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Counts
from pysnopt_cli.solver.elasticity import ELASTIC_FROM_START

ITERATIONS = 25  # that the interior method needs for a typical LP or QP
PER_ITERATION = 150_000  # for the steps that are taken in Python
PER_VARIABLE = 200  # a front, and all the work on vectors
PER_ENTRY = 15  # of L: storing it, and some six solves
PER_MULTIPLY_ADD = 0.1  # these count only in large fronts, which go through BLAS

# The simplex method may spend this share of the interior method's cost. On the large LPs and
# Netlib's hardest, that takes about as long as the interior method and its crossover do.
SIMPLEX_ALLOWANCE = 0.8
# With many rows a crossover may cost more: this times their square, up to this share.
CROSSOVER_COST, MOST_ALLOWANCE = 5.0, 4.0
# One that has made this many iterations per row has no end in sight, and gets a smaller share.
CRAWLING = 1
CRAWLING_ALLOWANCE = 0.2
# A shorter solve is not worth the import, nor the analysis: this, or this share of the least cost.
LEAST_SIMPLEX_WORK = 5e7
ANALYSIS_SHARE = 0.5

# The active-set method for QPs may spend this share of the interior method's least cost,
COLD_ALLOWANCE = 0.1
WARM_ALLOWANCE = 3.0  # or this, from a basis,
LEAST_ALLOWANCE = 6e6  # and in any case about what the interior one costs on a small model.


def interior_cost(order: int, entries: int, multiply_adds: float = 0.0) -> float:
    """With the model's entries in place of those of L, this is a lower bound."""
    return ITERATIONS * iteration_cost(order, entries, multiply_adds)


def iteration_cost(order: int, entries: int, multiply_adds: float = 0.0) -> float:
    iteration = PER_VARIABLE * order + PER_ENTRY * entries + PER_MULTIPLY_ADD * multiply_adds
    return PER_ITERATION + iteration


class SimplexAllowance:
    """`exact_cost` analyses the interior method's factors, so a lower bound serves while it can."""

    def __init__(
        self, problem: Problem, counts: Counts, exact_cost: Callable[[], float], done: int = 0
    ) -> None:
        """`done` are the iterations of the runs that this one goes on from."""
        self._counts, self._exact_cost = counts, exact_cost
        self._least_cost = interior_cost(len(problem.lower), len(problem.matrix.index))
        self._crossover = CROSSOVER_COST * problem.row_count**2
        self._crawls_from = counts.iterations + CRAWLING * problem.row_count - done

    def is_spent(self, work: float) -> bool:
        return work >= self._allowed(self._least_cost) and work >= self._allowed(self._exact_cost())

    def _allowed(self, cost: float) -> float:
        allowed = min(max(SIMPLEX_ALLOWANCE * cost, self._crossover), MOST_ALLOWANCE * cost)
        if self._counts.iterations > self._crawls_from:
            allowed = CRAWLING_ALLOWANCE * cost
        return max(allowed, ANALYSIS_SHARE * self._least_cost, LEAST_SIMPLEX_WORK)


def active_set_allowance(problem: Problem, warm: bool) -> float:
    assert problem.quadratic
    entries = len(problem.matrix.index) + len(problem.quadratic.index)
    share = WARM_ALLOWANCE if warm else COLD_ALLOWANCE
    return max(share * interior_cost(len(problem.lower), entries), LEAST_ALLOWANCE)


def wants_active_set(options: Options) -> bool:
    """Whether the options name the active-set methods, or ask for what only they can do."""
    if options.method != "automatic":
        return options.method == "active set"
    return (
        options.simplex_method != "automatic"
        or options.qp_solver is not None
        or options.elastic_mode == ELASTIC_FROM_START
    )
