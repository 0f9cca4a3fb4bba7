"""The work that a caller allows the active-set method, over all the solves of one run."""

from pysnopt_cli.model.exits import ExitError
from pysnopt_cli.model.options.kinds import NEVER
from pysnopt_cli.solver.qp.solver import QuadraticSolver, Status


class OutOfEffortError(Exception):
    """The work is used up."""


class Effort:
    def __init__(self, allowed: float) -> None:
        self._left = allowed

    def solve(
        self,
        qp: QuadraticSolver,
        minor_limit: int = NEVER,
        new_superbasics_limit: int = NEVER,
        shift: float = 0.0,
    ) -> Status:
        """Solve from a zero step, shifting H to convexity. Raises `ExitError` at a limit."""
        qp.value.fill(0)
        qp.effort_limit = qp.effort + self._left
        status = qp.solve(minor_limit, new_superbasics_limit, shift, True)
        self._left = qp.effort_limit - qp.effort
        if qp.stop:
            raise ExitError(qp.stop)
        if self._left < 0:
            raise OutOfEffortError
        return status
