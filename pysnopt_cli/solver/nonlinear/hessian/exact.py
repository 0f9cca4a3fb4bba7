"""The model's own second derivatives."""

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.nonlinear.hessian.interface import Curvature, Hessian
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel


class ExactHessian(Hessian):
    flags = "e  "
    is_exact = True

    def __init__(self, model: ScaledModel) -> None:
        self._model, self.pattern = model, model.gate.hessian_pattern

    def at(self, point: Point, pi: Reals) -> Curvature | None:
        values = self._model.hessian(point, pi)
        return None if values is None else Curvature(values)
