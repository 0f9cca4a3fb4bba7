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
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.recall import recall_into, snapshot
from pysnopt_cli.solver.sqp.radius import Radius
from pysnopt_cli.solver.sqp.subproblem import Direction, Subproblem

_PATIENCE = 30  # majors in a row without Newton's own step, before BFGS is tried
_INFEASIBLE_SHARE = 0.25  # far from the constraints, short steps say less about the Hessian
_BFGS_TURN = 5  # BFGS then has this many times as long; each turn doubles both
_SHORT = 0.1  # after a step of less than this length, BFGS stands in for the next


class Hessians:
    """Newton's Hessian where there is one, and BFGS where there is not or it does badly.

    An exact one is shifted by a multiple of I where the subproblem meets negative curvature. For
    one that is only learnt, BFGS stands in there (Janka, Kirches, Sager and Wächter 2016). Near a
    solution there is none, and convergence is Newton's.
    """

    def __init__(self, model: ScaledModel, subproblem: Subproblem, first: Point) -> None:
        self._model, self._subproblem = model, subproblem
        self._radius = Radius(subproblem, model)
        self._newton = newton_hessian(model, first, has_stand_in=model.nonlinear_rows > 0)
        self._patience = _PATIENCE
        self._count = 0.0  # towards the end of this Hessian's turn
        self._leading: Hessian = self._newton or bfgs_hessian(model, may_be_dense=True)
        self.current = self._leading  # the one that gave the last step
        self._stand_in: Hessian | None = None
        self._was_short = False
        if self._newton and not self._newton.is_exact and model.nonlinear_rows:
            self._stand_in = bfgs_hessian(model, may_be_dense=True)

    @property
    def is_newton(self) -> bool:
        return self._leading is self._newton

    def memory(self) -> Memory:
        return {
            **snapshot(self),
            "has_newton": np.array(self._newton is not None),
            "is_newton": np.array(self.is_newton),
            **nested(
                radius=snapshot(self._radius),
                newton=self._newton.memory() if self._newton else None,
                bfgs=None if self.is_newton else self._leading.memory(),
                stand_in=self._stand_in.memory() if self._stand_in else None,
            ),
        }

    def recall(self, memory: Memory, point: Point) -> None:
        recall_into(self, memory)
        recall_into(self._radius, part(memory, "radius"))
        if memory["has_newton"]:
            from pysnopt_cli.solver.nonlinear.hessian.structured import StructuredHessian

            self._newton = self._newton or StructuredHessian(self._model, dense=True)
            self._newton.recall(part(memory, "newton"), point)
        else:
            self._newton = None
        if self._newton and memory["is_newton"]:
            self._leading = self._newton
        else:
            self._leading = bfgs_hessian(self._model, may_be_dense=True)
            self._leading.recall(part(memory, "bfgs"), point)
        self.current = self._leading
        if self._stand_in and (stand_in := part(memory, "stand_in")):
            self._stand_in.recall(stand_in, point)
        else:
            self._stand_in = None

    def restart(self, point: Point) -> None:
        if not self._stand_in:
            self._leading.reset()
        self._radius.restart(point, self.is_newton and not self._stand_in)
        self._count = 0

    def change(self, point: Point, may_reset: bool = True) -> None:
        """Take the other Hessian if there are two, or else start afresh."""
        note = self._model.control.note
        name = "exact" if self._newton and self._newton.is_exact else "structured"
        if self._stand_in and may_reset and self._stand_in.reset():
            self._was_short = True
        elif self._stand_in:
            note("BFGS no longer stands in for the structured Hessian")
            self._stand_in = None
        elif self.is_newton:
            note(f"The {name} Hessian gives little progress. Going on with BFGS")
            self._leading = bfgs_hessian(self._model, may_be_dense=True)
        elif self._newton:
            note(f"Going back to the {name} Hessian")
            self._leading = self._newton
            self._patience *= 2
        elif newton := differenced_hessian(self._model, point):
            note("BFGS gives little progress. Going on with differences")
            self._leading = self._newton = newton
        elif not may_reset:
            self._count = 0
            return
        self.restart(point)

    def solve(self, point: Point, pi: Reals) -> Direction:
        """Of the subproblem that is posed."""
        self._install(self._leading, point, pi)
        if self._leading.is_dense and self._model.options.hessian is None:
            self._leading = bfgs_hessian(self._model, may_be_dense=True)
            self._newton = self._stand_in = None
            self._subproblem.effort.left = np.inf  # the interior method would have only BFGS too
            self.restart(point)
            return self.solve(point, pi)
        if self._stand_in:
            if not self._was_short and _is_convex(step := self._subproblem.solve(0.0)):
                return self._radius.shorten(point, step)
            self._install(self._stand_in, point, pi)
        step = self._subproblem.solve(0.0)
        if step.shift and self.current.doubt():
            self._install(self.current, point, pi)
            step = self._subproblem.solve(0.0)
        return self._radius.shorten(point, step)

    def update(
        self, old: Point, new: Point, step: Direction, length: float, feasible: bool
    ) -> None:
        is_own = self.current is self._leading
        self._leading.update(old, new, step.pi, length, step.shift if is_own else 1.0)
        if self._stand_in:
            self._stand_in.update(old, new, step.pi, length, step.shift)
        self._radius.update(step, length)
        self._was_short = is_own and length < _SHORT
        newton = self.is_newton and not self._stand_in
        if self.is_newton and is_own and length == 1 and not step.shift:
            self._count = 0
        elif self._newton or self._model.options.hessian is None:
            self._count += 1 if feasible or not newton else _INFEASIBLE_SHARE
        if self._count >= self._patience * (1 if newton else _BFGS_TURN):
            self.change(new, may_reset=False)

    def _install(self, hessian: Hessian, point: Point, pi: Reals) -> None:
        """Where it is undefined, the last one serves."""
        self.current = hessian
        if curvature := hessian.at(point, pi):
            self._subproblem.set_hessian(hessian.pattern, curvature)


def _is_convex(step: Direction) -> bool:
    return not step.shift and step.curvature >= 0 and step.status is not Status.UNBOUNDED
