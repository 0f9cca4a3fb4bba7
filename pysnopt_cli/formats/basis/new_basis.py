"""Writing a NEW BASIS file: two heading lines, a map of states, and the values that are needed."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.basis.values import SUPERBASIC, values_needed, values_to_save
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.report.fields import known
from pysnopt_cli.report.listing import status_words

MAP_WIDTH = 80


class Progress(NamedTuple):
    """How far a run has come, for the first line."""

    exit: Exit | None  # None while it goes on
    iterations: int
    infeasibilities: int
    objective: float  # in the model's sense; or the sum of the infeasibilities, if there are any


def format_new_basis(problem: Problem, basis: Basis, progress: Progress) -> str:
    value, off_bound = values_to_save(problem, basis)
    superbasic = basis.state == SUPERBASIC
    others = values_needed(problem, basis, off_bound) & ~superbasic
    listed = np.concatenate([np.flatnonzero(superbasic), np.flatnonzero(others)])
    digits = (basis.state + ord("0")).astype(np.uint8).tobytes().decode()
    lines = [
        _progress_line(problem, progress),
        _model_line(problem, int(superbasic.sum())),
        *(digits[k : k + MAP_WIDTH] for k in range(0, len(digits), MAP_WIDTH)),
        *map("{:8d}{:24.14E}".format, (listed + 1).tolist(), value[listed].tolist()),
        f"{0:8d}\n",
    ]
    return "\n".join(lines)


def _progress_line(problem: Problem, progress: Progress) -> str:
    exit, iterations, infeasibilities, objective = progress
    status = status_words(exit) if exit else "Proceeding"
    if problem.maximize and not infeasibilities:
        objective = -objective
    return (
        f"{problem.name:8.8}  ITN{iterations:8d}    {status:12}"
        f"  NINF{infeasibilities:7d}      OBJ{known(objective, '.12E', 21)}"
    )


def _model_line(problem: Problem, superbasics: int) -> str:
    row, sets = problem.objective_row, problem.set_names
    objective = "" if row is None else problem.row_names[row]
    return (
        f"OBJ={objective:8.8} RHS={sets.rhs:8.8} RNG={sets.ranges:8.8} BND={sets.bounds:8.8}"
        f" M={problem.row_count:7d} N={problem.column_count:7d} SB={superbasics:5d}"
    )
