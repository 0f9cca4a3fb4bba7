"""The periodic saves of the methods whose points may lie outside the bounds of the rows."""

import numpy as np

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl


class Saver:
    """A violation above `tolerance` counts as an infeasibility in the file's heading."""

    def __init__(self, problem: Problem, control: RunControl, tolerance: float) -> None:
        self._problem, self._control, self._tolerance = problem, control, tolerance
        self._saved = control.counts.iterations

    @property
    def is_due(self) -> bool:
        control = self._control
        waited = control.counts.iterations - self._saved
        return bool(control.options.new_basis_file) and waited >= control.options.save_frequency

    def save(self, basis: Basis, objective: float) -> None:
        self._saved = self._control.counts.iterations
        excess = np.maximum(self._problem.lower - basis.value, basis.value - self._problem.upper)
        excess = excess[excess > self._tolerance]
        total = float(excess.sum())
        self._control.notify(Checkpoint(basis, self._saved, objective, len(excess), total))
