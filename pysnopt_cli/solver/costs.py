"""What the interior method is expected to cost, and what the others may spend before it runs.

A unit is one entry touched in a sparse loop, or about a nanosecond.
"""

from collections.abc import Callable

from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.elasticity import ELASTIC_FROM_START

ITERATIONS = 25  # that the interior method needs for a typical LP or QP
PER_ITERATION = 80_000  # for the steps that are taken in Python
PER_VARIABLE = 200  # a front, and all the work on vectors
PER_ENTRY = 15  # of L: storing it, and some six solves
PER_MULTIPLY_ADD = 0.05  # these count only in large fronts, which go through BLAS

# The rule for LPs was fitted to traces of both methods on 51 Netlib and larger LPs.
# A larger LP takes more iterations and a dearer crossover: from this order, by this power, up to:
SMALL_ORDER, GROWTH, MOST_GROWTH = 3000, 0.65, 8.0
SPARSE_ENTRIES = 50  # for each variable: the growth is not in the dense part of the factors
PER_ENTRY_TOUCHED, PER_PIVOT, PER_PIVOT_AND_ROW = 1.2, 4000.0, 2.0  # the simplex method's cost
SPENT_WEIGHT = 2.0  # of what it has spent, as a sign of what is to come; more with each pass
PIVOTS_PER_INFEASIBILITY = 8.0
# A shorter solve is not worth the import, nor the analysis: this, or this share of the least cost.
LEAST_SIMPLEX_WORK, ANALYSIS_SHARE = 1e7, 0.15
# Until it has spent this, the simplex method gives way only to one that seems this much cheaper.
SHORT_SOLVE, CLEAR_LEAD = 8e7, 3.0

# The active-set method for QPs may spend this share of the interior method's least cost,
COLD_ALLOWANCE = 0.1
WARM_ALLOWANCE = 3.0  # or this, from a basis,
LEAST_ALLOWANCE = 4e6  # and in any case about what the interior one costs on a small model.


def interior_cost(order: int, entries: int, multiply_adds: float = 0.0) -> float:
    """With the model's entries in place of those of L, this is a lower bound."""
    return ITERATIONS * iteration_cost(order, entries, multiply_adds)


def iteration_cost(order: int, entries: int, multiply_adds: float = 0.0) -> float:
    iteration = PER_VARIABLE * order + PER_ENTRY * entries + PER_MULTIPLY_ADD * multiply_adds
    return PER_ITERATION + iteration


def linear_interior_cost(order: int, entries: int, multiply_adds: float = 0.0) -> float:
    """The same for an LP, with its crossover."""
    growth: float = min(max(order / SMALL_ORDER, 1.0) ** GROWTH, MOST_GROWTH)
    sparse = min(entries, SPARSE_ENTRIES * order)
    return (growth - 1) * interior_cost(order, sparse) + interior_cost(
        order, entries, multiply_adds
    )


class SimplexAllowance:
    """`exact_cost` analyses the interior method's factors, so a lower bound serves while it can."""

    def __init__(
        self, problem: Problem, rows: int, control: RunControl, exact_cost: Callable[[], float]
    ) -> None:
        """`rows` are those of the simplex method's basis."""
        self._control, self._exact_cost, self._rows = control, exact_cost, rows
        self._least_cost = linear_interior_cost(len(problem.lower), len(problem.matrix.index))
        self._first = control.counts.iterations - control.earlier_iterations
        self._pivots, self._spent = 0, 0.0  # at the last look

    def is_spent(self, work: float, infeasibilities: int) -> bool:
        """Whether the interior method would now cost less than the simplex method still may."""
        pivots = self._control.counts.iterations - self._first
        spent = PER_ENTRY_TOUCHED * work + pivots * (PER_PIVOT + PER_PIVOT_AND_ROW * self._rows)
        pace = (spent - self._spent) / (pivots - self._pivots)
        self._pivots, self._spent = pivots, spent
        if spent < max(LEAST_SIMPLEX_WORK, ANALYSIS_SHARE * self._least_cost):
            return False
        ahead = PIVOTS_PER_INFEASIBILITY * infeasibilities * pace
        if spent < SHORT_SOLVE:
            ahead /= CLEAR_LEAD
        else:
            ahead += SPENT_WEIGHT * spent * (1 + pivots / max(self._rows, 1))
        return ahead >= self._least_cost and ahead >= self._exact_cost()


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
