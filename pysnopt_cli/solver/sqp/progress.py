"""Whether the major iterations are getting anywhere."""

import math

from pysnopt_cli.solver.nonlinear.scaled import Errors

_MOST_IDLE = 10  # steps in a row that lower neither the merit function nor the KKT error
_BETTER = 0.9  # a KKT error must fall to this share of the least so far to count
_SHORT = 0.02  # a step length
_MOST_SHORT = 8  # such steps in a row
_FLAT, _MOST_FLAT = 1e-6, 1000  # a relative change in the objective, and the majors it may take
_SMALL_GAP = 2e-4  # relative to the objective
_GAIN = 1e-7  # the relative fall in the objective after which remedies are worth repeating
_RISING = 1.5  # on that gain, for each stall: a cycle of stalls and tiny gains must end


class Stagnation:
    def __init__(self, feasibility_tolerance: float) -> None:
        self._feasibility_tolerance = feasibility_tolerance
        self._idle = self._short = self._stalls = self._all_stalls = self._flat = self.plateaus = 0
        self._level = self._least_error = self._least_objective = self._least_violation = math.inf

    def note_step(self, errors: Errors, length: float, lowered: bool, confined: bool) -> None:
        """`lowered`: the merit function fell. `confined`: the violation limit barred the way."""
        error = max(errors.relative_gap, errors.violation)
        if lowered or error < _BETTER * self._least_error:
            self._idle, self._least_error = 0, error
        else:
            self._idle += 1
        self._short = self._short + 1 if length < _SHORT or confined else 0

    @property
    def is_idle(self) -> bool:
        return self._idle >= _MOST_IDLE

    @property
    def is_creeping(self) -> bool:
        return self._short >= _MOST_SHORT

    def is_flat(self, objective: float, errors: Errors) -> bool:
        """Ask at each major: is it feasible, after very many that gained next to nothing?"""
        if abs(objective - self._level) > _FLAT * (1 + abs(objective)):
            self._level, self._flat = objective, 0
        self._flat += 1
        is_small = errors.relative_gap < _SMALL_GAP * (1 + abs(objective))
        if not (self._flat > _MOST_FLAT and errors.is_feasible and is_small):
            return False
        self._flat, self.plateaus = 0, self.plateaus + 1
        return True

    def note_stall(self, objective: float, errors: Errors) -> int:
        """How many stalls there have been since the objective or the violation last fell."""
        violation = max(errors.violation, self._feasibility_tolerance)
        gain = _GAIN * _RISING**self._all_stalls * (1 + abs(objective))
        lower, self._all_stalls = objective + gain < self._least_objective, self._all_stalls + 1
        if lower or violation < self._least_violation / 2:
            self._least_objective = min(objective, self._least_objective)
            self._least_violation = min(violation, self._least_violation)
            self._stalls = 0
        self._idle = 0
        self._stalls += 1
        return self._stalls
