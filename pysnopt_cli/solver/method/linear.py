"""An LP goes to the simplex method, and to the interior method once that would have been cheaper.

Nothing of the interior method is imported before then.
"""

from functools import cached_property
from typing import TYPE_CHECKING

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.linear import solve_linear
from pysnopt_cli.solver.method.costs import interior_cost, wants_active_set
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.simplex.verdict import run_simplex

if TYPE_CHECKING:
    from pysnopt_cli.solver.interior.quadratic import QuadraticModel

# The simplex method may spend this many times the interior method's cost. LPs take more interior
# iterations than QPs, the crossover comes on top, and the simplex method may be about to finish.
ALLOWANCE = 4.0
LEAST_WORK = 3e8  # a shorter solve is not worth the import and the analysis
# Few LPs need more iterations than this per row. One that does has no end in sight, and gets only
# a share of the interior method's cost, on top of some seconds' work.
CRAWLING = 3
CRAWLING_ALLOWANCE = 0.3
CRAWLING_WORK = 3e9


def solve_by_rule(problem: Problem, control: RunControl, start: Basis | None = None) -> Outcome:
    return solve_linear(problem, control, start, _run_cold)


def _run_cold(problem: Problem, control: RunControl) -> Outcome:
    """As `run_simplex` with no start."""
    if wants_active_set(control.options):
        return run_simplex(problem, control, None)
    rival = _InteriorRival(problem, control)
    if control.options.method == "interior":
        control.note("Interior method, as the Method option asks")
        return run_simplex(problem, control, rival.find_basis())
    return run_simplex(problem, control, None, rival=rival.offer)


class _InteriorRival:
    def __init__(self, problem: Problem, control: RunControl) -> None:
        self._problem, self._control = problem, control
        self._cost = interior_cost(len(problem.lower), len(problem.matrix.index))  # at least
        self._first_iteration = control.counts.iterations

    def _allowance(self) -> float:
        allowance = max(ALLOWANCE * self._cost, LEAST_WORK)
        iterations = self._control.counts.iterations - self._first_iteration
        if iterations > CRAWLING * self._problem.row_count:
            return min(allowance, CRAWLING_ALLOWANCE * self._cost + CRAWLING_WORK)
        return allowance

    def offer(self, work: float) -> Basis | None:
        if work < self._allowance():
            return None
        tree = self._model.layout.tree
        self._cost = interior_cost(tree.order, tree.size, tree.work)
        if work < self._allowance():
            return None
        self._cost = float("inf")
        self._control.note("Interior method, since the simplex method is costing more")
        return self.find_basis()

    def find_basis(self) -> Basis | None:
        """After a limit or a signal too: the simplex method then stops by itself."""
        from pysnopt_cli.solver.crossover.finish import vertex_basis
        from pysnopt_cli.solver.interior.convex_run import run_convex

        found = run_convex(self._model, self._control)
        if isinstance(found, tuple):
            self._control.note("Crossover to a vertex, from which the simplex method finishes")
            return vertex_basis(self._problem, self._control, *found)
        return found.basis if found and self._control.options.method == "interior" else None

    @cached_property
    def _model(self) -> "QuadraticModel":
        from pysnopt_cli.solver.interior.quadratic import QuadraticModel

        return QuadraticModel(self._problem)
