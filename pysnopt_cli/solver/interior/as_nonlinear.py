"""A QP by the interior method for nonlinear models, which needs no convexity and can restart."""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.candidate import Proposals, Start
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.interior import propose as nonlinear
from pysnopt_cli.solver.nonlinear.gate import Gate

_EMPTY = SparseMatrix.from_entries((0, 0), [], [], [])


class _NoFunctions(NonlinearFunctions):
    """The scaled model adds the quadratic term by itself."""

    objective_variables = 0
    jacobian_pattern = _EMPTY
    automatic_derivatives = True

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        return FunctionValues(0.0, _EMPTY.value, _EMPTY.value, _EMPTY.value)

    def hessian_pattern(self) -> SparseMatrix:
        return _EMPTY

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        return np.empty(0)


def propose(problem: Problem, control: RunControl, start: Start) -> Proposals:
    counts = control.counts
    for candidate in nonlinear.propose(
        Gate(replace(problem, functions=_NoFunctions()), control), start
    ):
        counts.function_evaluations = counts.gradient_evaluations = counts.hessian_evaluations = 0
        if candidate.reason is not Reason.MISSCALED:
            yield candidate
