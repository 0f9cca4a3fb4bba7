"""A QP by the interior method for nonlinear models, which needs no convexity and can restart."""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.interior.nonconvex_run import run_nonconvex
from pysnopt_cli.solver.judge.linear import is_optimal
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.qp.convexity import is_convex
from pysnopt_cli.solver.qp.solve import solve_quadratic

_EMPTY = SparseMatrix.from_entries((0, 0), [], [], [])


class _NoFunctions(NonlinearFunctions):
    """The evaluator adds the quadratic term by itself."""

    objective_variables = 0
    jacobian_pattern = _EMPTY
    automatic_derivatives = True

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        return FunctionValues(0.0, _EMPTY.value, _EMPTY.value, _EMPTY.value)

    def hessian_pattern(self) -> SparseMatrix:
        return _EMPTY

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        return np.empty(0)


def solve_as_nonlinear(
    problem: Problem, control: RunControl, start: Basis | None
) -> Outcome | None:
    """None if the method fails. The active-set method finishes a point that may be a saddle."""

    def confirm(outcome: Outcome) -> bool:
        return is_optimal(Measurement(problem, outcome.basis.value, outcome.duals), control.options)

    counts = control.counts
    evaluator = Evaluator(replace(problem, functions=_NoFunctions()), control)
    outcome, curved_upwards = run_nonconvex(evaluator, control, start, True, confirm)
    counts.function_evaluations = counts.hessian_evaluations = 0
    if outcome is None or outcome.exit in (Exit.CANNOT_IMPROVE, Exit.UNBOUNDED):
        return None
    if outcome.exit is Exit.OPTIMAL and not is_convex(problem):
        if not curved_upwards:
            return solve_quadratic(problem, control, outcome.basis)
        control.note("The objective is not convex: this optimum may be only a local one")
    return replace(outcome, function_values=None)
