"""Whether the major iterations are getting anywhere."""

import math

from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.judge.nonlinear import Errors

_MOST_IDLE = 10  # steps in a row that lower neither the merit function nor the KKT error
_BETTER = 0.9  # a KKT error must fall to this share of the least so far to count
_MOST_PASSES = 10


class Progress:
    def __init__(self, options: Options) -> None:
        self._options = options
        self.restart()

    def restart(self) -> None:
        self.passes = 0
        self._idle = 0
        self._least_error = math.inf
        self._remedies = 0
        self._stalled_at = math.inf, math.inf

    def note(self, errors: Errors, lowered: bool) -> None:
        error = max(errors.optimality, errors.violation)
        if lowered or error < _BETTER * self._least_error:
            self._idle, self._least_error = 0, error
        else:
            self._idle += 1

    def has_stalled(self, stepped: bool) -> bool:
        stalled = not stepped or self._idle >= _MOST_IDLE
        if stalled:
            self._idle = 0
        return stalled

    def has_tightened_enough(self) -> bool:
        return self.passes >= _MOST_PASSES

    def next_remedy(self, objective: float, errors: Errors) -> int:
        """Counts the stalls since the objective or the violation last reached a new low."""
        least_objective, least_violation = self._stalled_at
        violation = max(errors.violation, self._options.major_feasibility_tolerance)
        if (
            objective + 1e-7 * (1 + abs(objective)) < least_objective
            or violation < least_violation / 2
        ):
            self._stalled_at = min(objective, least_objective), min(violation, least_violation)
            self._remedies = 0
        self._remedies += 1
        return self._remedies - 1
