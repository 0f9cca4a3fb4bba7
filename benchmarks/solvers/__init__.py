"""The solvers that can be measured. To add one, add a module with

    def solve(problem: Problem, task: Task, start: Any = None) -> Answer

It times the solve alone, by `task.clock`, on one thread. `start` is the `basis` of an earlier
answer of its own.
"""

import time
from pathlib import Path
from typing import Any, NamedTuple

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options


class Task(NamedTuple):
    path: Path
    time_limit: float
    options: Options  # pysnopt's; the peers keep their defaults
    cpu: bool = False
    variant: str | None = None
    seed: int = 0
    log: bool = False  # pysnopt's, on standard output

    def clock(self) -> float:
        return time.process_time() if self.cpu else time.perf_counter()


class Answer(NamedTuple):
    status: str  # "optimal", "infeasible" or "unbounded" is a claim; any other word, a failure
    seconds: float
    iterations: int = 0
    x: Reals | None = None
    duals: Reals | None = None  # of the rows, as the change in the objective per unit of a bound
    basis: Any = None
    inform: int | None = None  # pysnopt's
    major_iterations: int = 0
    evaluations: int = 0
    message: str = ""  # pysnopt's EXIT line
