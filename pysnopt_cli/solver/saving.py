"""When a periodic save is due. Saving never changes the path of a run."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl

USUAL_FREQUENCY = 100  # iterations between looks at the work
# With no `Save frequency`, saves are about a hundred times their own cost apart, and a second or
# more. The units are those of `costs.py`.
SPACING_PER_VARIABLE, SPACING_PER_ENTRY, LEAST_SPACING = 2e4, 1e3, 1e9
WORK_PER_SECOND = 1e9
FIRST_SHARE = 0.2  # of the spacing, before a kernel's first save: a short-lived worker then gains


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
        self._work = (FIRST_SHARE - 1) * self._spacing

    def take_turn(self, iteration: int, work: float) -> bool:
        """Whether to save now."""
        if iteration % self.frequency or work - self._work < self._spacing:
            return False
        self._work = work
        return True


class Saver:
    """For the methods whose points may lie outside the bounds of the rows.

    A violation above `tolerance` counts as an infeasibility in the file's heading. The work of a
    user's own functions cannot be counted, so a run that `is_timed` heeds the clock too.
    """

    def __init__(
        self, problem: Problem, control: RunControl, tolerance: float, is_timed: bool = False
    ) -> None:
        self._problem, self._control, self._tolerance = problem, control, tolerance
        self._is_timed = is_timed
        self._iteration, self._seconds, self._work = control.counts.iterations, control.seconds, 0.0
        self.has_saved = False

    def take_turn(self, work: float) -> bool:
        """Whether to save now, after this much more work."""
        control = self._control
        self._work += work
        if not control.is_saving:
            return False
        if frequency := control.options.save_frequency:
            return control.counts.iterations - self._iteration >= frequency
        timed = self._is_timed * (control.seconds - self._seconds) * WORK_PER_SECOND
        return max(self._work, timed) >= control.save_spacing

    def save(self, basis: Basis, objective: float, duals: Reals | None = None) -> None:
        control, problem = self._control, self._problem
        excess = np.maximum(problem.lower - basis.value, basis.value - problem.upper)
        excess = excess[excess > self._tolerance]
        self._iteration, total = control.counts.iterations, float(excess.sum())
        control.notify(Checkpoint(basis, self._iteration, objective, len(excess), total, duals))
        self._seconds, self._work, self.has_saved = control.seconds, 0.0, True
