"""Which Hessian the subproblem gets."""

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.sqp.bfgs import QuasiNewton, quasi_newton
from pysnopt_cli.solver.sqp.exact import ExactHessian
from pysnopt_cli.solver.sqp.radius import Radius
from pysnopt_cli.solver.sqp.subproblem import Step, Subproblem

_PATIENCE = 30  # majors in a row without Newton's own step, before BFGS is tried
_INFEASIBLE_SHARE = 0.25  # far from the constraints, short steps say less about the Hessian
_BFGS_TURN = 5  # BFGS then has this many times as long; each turn doubles both


class Hessians:
    """The exact Hessian where there is one, and BFGS where there is not or it does badly."""

    def __init__(self, evaluator: Evaluator, subproblem: Subproblem, control: RunControl) -> None:
        self._evaluator = evaluator
        self._subproblem = subproblem
        self._control = control
        self._radius = Radius(subproblem, evaluator)
        self._exact: ExactHessian | None = None
        self._patience = _PATIENCE
        self._count = 0.0  # towards the end of this Hessian's turn
        asked = control.options.hessian
        if asked in (None, "exact") and (triangle := evaluator.hessian_pattern):
            self._exact = ExactHessian(evaluator, subproblem, triangle)
        elif asked == "exact":
            control.note("The model has no second derivatives, so BFGS is used")
        self.current: ExactHessian | QuasiNewton = self._exact or self._quasi_newton()

    @property
    def is_exact(self) -> bool:
        return self.current is self._exact

    def restart(self, point: Point) -> None:
        self.current.reset()
        self._radius.restart(point, self.is_exact)
        self._count = 0

    def change(self, point: Point) -> None:
        """Take the other Hessian if there are two, or else start afresh."""
        if self.is_exact:
            self._control.note("The exact Hessian gives little progress. Going on with BFGS")
            self.current = self._quasi_newton()
        elif self._exact:
            self._control.note("Going back to the exact Hessian")
            self.current = self._exact
            self._patience *= 2
        self.restart(point)

    def solve(self, point: Point, pi: Reals) -> Step:
        """The step of the subproblem that is posed."""
        self.current.install(point, pi)
        return self._radius.solve(point)

    def update(self, old: Point, new: Point, step: Step, length: float, feasible: bool) -> None:
        self.current.update(old, new, step.pi, length)
        self._radius.update(step, length)
        if self._exact:
            exact = self.is_exact
            self._count = (
                0
                if exact and length == 1 and not step.shift
                else self._count + (1 if feasible or not exact else _INFEASIBLE_SHARE)
            )
            if self._count >= self._patience * (1 if exact else _BFGS_TURN):
                self.change(new)

    def _quasi_newton(self) -> QuasiNewton:
        return quasi_newton(self._evaluator, self._subproblem, self._control.options)
