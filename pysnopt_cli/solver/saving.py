"""When a periodic save is due. Saving never changes the path of a run."""

import numpy as np

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl

USUAL_FREQUENCY = 100  # iterations between looks at the work, or between saves if none is counted
# With no `Save frequency`, saves are about a hundred times their own cost apart, and a second or
# more. The units are those of `costs.py`.
SPACING_PER_VARIABLE, SPACING_PER_ENTRY, LEAST_SPACING = 2e4, 1e3, 1e9


def space_saves(problem: Problem, control: RunControl) -> None:
    variables, entries = len(problem.lower), len(problem.matrix.index)
    spacing = SPACING_PER_VARIABLE * variables + SPACING_PER_ENTRY * entries
    control.save_spacing = max(spacing, LEAST_SPACING)


class SaveSchedule:
    """For a kernel that counts its work, and pauses at each multiple of `frequency` iterations."""

    def __init__(self, control: RunControl) -> None:
        given = control.options.save_frequency
        self.frequency = given or USUAL_FREQUENCY
        self._spacing = 0.0 if given else control.save_spacing
        self._work = 0.0

    def take_turn(self, iteration: int, work: float) -> bool:
        """Whether to save now."""
        if iteration % self.frequency or work - self._work < self._spacing:
            return False
        self._work = work
        return True


class Saver:
    """For the methods whose points may lie outside the bounds of the rows.

    A violation above `tolerance` counts as an infeasibility in the file's heading. `frequency` is
    the method's own choice, which `Save frequency` overrides.
    """

    def __init__(
        self,
        problem: Problem,
        control: RunControl,
        tolerance: float,
        frequency: int = USUAL_FREQUENCY,
    ) -> None:
        self._problem, self._control, self._tolerance = problem, control, tolerance
        self._frequency = control.options.save_frequency or frequency
        self._saved = control.counts.iterations

    @property
    def is_due(self) -> bool:
        waited = self._control.counts.iterations - self._saved
        return bool(self._control.options.new_basis_file) and waited >= self._frequency

    def save(self, basis: Basis, objective: float) -> None:
        self._saved = self._control.counts.iterations
        excess = np.maximum(self._problem.lower - basis.value, basis.value - self._problem.upper)
        excess = excess[excess > self._tolerance]
        total = float(excess.sum())
        self._control.notify(Checkpoint(basis, self._saved, objective, len(excess), total))
