"""Which Hessian the subproblem gets."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.nonlinear.hessian.choice import (
    bfgs_hessian,
    differenced_hessian,
    newton_hessian,
)
from pysnopt_cli.solver.nonlinear.hessian.interface import Hessian
from pysnopt_cli.solver.nonlinear.hessian.structured import StructuredHessian
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.recall import recall_into, snapshot
from pysnopt_cli.solver.sqp.radius import Radius
from pysnopt_cli.solver.sqp.subproblem import Direction, Subproblem

_PATIENCE = 30  # majors in a row without Newton's own step, before BFGS is tried
_INFEASIBLE_SHARE = 0.25  # far from the constraints, short steps say less about the Hessian
_BFGS_TURN = 5  # BFGS then has this many times as long; each turn doubles both


class Hessians:
    """Newton's Hessian where there is one, and BFGS where there is not or it does badly.

    The subproblem adds a multiple of I only if it meets negative curvature. Near a solution it
    meets none, and convergence is Newton's.
    """

    def __init__(self, model: ScaledModel, subproblem: Subproblem, first: Point) -> None:
        self._model, self._subproblem = model, subproblem
        self._radius = Radius(subproblem, model)
        self._newton = newton_hessian(model, first)
        self._patience = _PATIENCE
        self._count = 0.0  # towards the end of this Hessian's turn
        self.current: Hessian = self._newton or bfgs_hessian(model, may_be_dense=True)

    @property
    def is_newton(self) -> bool:
        return self.current is self._newton

    def memory(self) -> Memory:
        return {
            **snapshot(self),
            "has_newton": np.array(self._newton is not None),
            "is_newton": np.array(self.is_newton),
            **nested(
                radius=snapshot(self._radius),
                newton=self._newton.memory() if self._newton else None,
                bfgs=None if self.is_newton else self.current.memory(),
            ),
        }

    def recall(self, memory: Memory, point: Point) -> None:
        recall_into(self, memory)
        recall_into(self._radius, part(memory, "radius"))
        if memory["has_newton"]:
            self._newton = self._newton or StructuredHessian(self._model, dense=True)
            self._newton.recall(part(memory, "newton"), point)
        else:
            self._newton = None
        if self._newton and memory["is_newton"]:
            self.current = self._newton
        else:
            self.current = bfgs_hessian(self._model, may_be_dense=True)
            self.current.recall(part(memory, "bfgs"), point)

    def restart(self, point: Point) -> None:
        self.current.reset()
        self._radius.restart(point, self.is_newton)
        self._count = 0

    def change(self, point: Point, may_reset: bool = True) -> None:
        """Take the other Hessian if there are two, or else start afresh."""
        name = "exact" if self._newton and self._newton.is_exact else "structured"
        if self.is_newton:
            self._model.control.note(
                f"The {name} Hessian gives little progress. Going on with BFGS"
            )
            self.current = bfgs_hessian(self._model, may_be_dense=True)
        elif self._newton:
            self._model.control.note(f"Going back to the {name} Hessian")
            self.current = self._newton
            self._patience *= 2
        elif newton := differenced_hessian(self._model, point):
            self._model.control.note("BFGS gives little progress. Going on with differences")
            self.current = self._newton = newton
        elif not may_reset:
            self._count = 0
            return
        self.restart(point)

    def solve(self, point: Point, pi: Reals) -> Direction:
        """Of the subproblem that is posed. Where the Hessian is undefined, the last one serves."""
        curvature = self.current.at(point, pi)
        if self.current.is_dense and self._model.options.hessian is None:
            self._newton, self.current = None, bfgs_hessian(self._model, may_be_dense=True)
            self.restart(point)
            curvature = self.current.at(point, pi)
        if curvature:
            self._subproblem.set_hessian(self.current.pattern, curvature)
        step = self._radius.solve(point)
        return self.solve(point, pi) if step.shift and self.current.doubt() else step

    def update(
        self, old: Point, new: Point, step: Direction, length: float, feasible: bool
    ) -> None:
        self.current.update(old, new, step.pi, length, step.shift)
        self._radius.update(step, length)
        newton = self.is_newton
        if newton and length == 1 and not step.shift:
            self._count = 0
        elif self._newton or self._model.options.hessian is None:
            self._count += 1 if feasible or not newton else _INFEASIBLE_SHARE
        if self._count >= self._patience * (1 if newton else _BFGS_TURN):
            self.change(new, may_reset=False)
