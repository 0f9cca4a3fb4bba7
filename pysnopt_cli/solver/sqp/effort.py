"""The work that a plan allows the active-set method, over all the solves of one attempt."""

from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.qp.solver import QuadraticSolver, Status


class Effort:
    def __init__(self, allowed: float) -> None:
        self.left = allowed

    def solve(
        self,
        qp: QuadraticSolver,
        minor_limit: int = NEVER,
        new_superbasics_limit: int = NEVER,
        shift: float = 0.0,
    ) -> Status:
        """Solve from a zero step, shifting H to convexity. Raises `HaltError` at a limit."""
        qp.value.fill(0)
        qp.effort_limit = qp.effort + self.left
        status = qp.solve(minor_limit, new_superbasics_limit, shift, True)
        self.left = qp.effort_limit - qp.effort if self.left < float("inf") else self.left
        if qp.stop or self.left < 0:
            raise HaltError(qp.stop or Reason.OUT_OF_WORK)
        return status
